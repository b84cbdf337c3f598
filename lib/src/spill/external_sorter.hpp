#pragma once

#include <array>
#include <memory>

#include "base/key_stream.hpp"
#include "io/context.hpp"

namespace ladle {

template <class Key>
class RunFile;

/// A key of four words, compared in their order.
using WideKey = std::array<uint64_t, 4>;

/// External merge sort on STXXL, of uint64_t or WideKey. The caller sorts the runs, because it
/// knows how its keys are distributed. With r runs and room for k in one merge, the keys are read
/// and written ceil(log_k r) times. No key may have all its bits set; repeats are kept.
template <class Key>
class ExternalSorter {
 public:
  explicit ExternalSorter(Context& context);

  /// Continues the current run, which must ascend.
  void append(std::span<const Key> keys);
  void end_run();

  /// All keys in order, merged within `memory` bytes.
  std::unique_ptr<SortedStream<Key>> merge(uint64_t memory) &&;

 private:
  Context* context_;
  std::shared_ptr<RunFile<Key>> file_;
};

extern template class ExternalSorter<uint64_t>;
extern template class ExternalSorter<WideKey>;

}  // namespace ladle
