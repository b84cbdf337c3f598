#pragma once

#include <array>
#include <memory>

#include "base/sorted_stream.hpp"
#include "storage/context.hpp"

namespace ladle {

template <class Entry>
class RunFile;

/// An entry of five words, compared in their order.
using WideEntry = std::array<uint64_t, 5>;

/// External merge sort on STXXL, of uint64_t or WideEntry. The caller sorts the runs, because it
/// knows how its entries are distributed. With r runs and memory for k runs in one merge, the
/// entries are read and written ceil(log_k r) times. No entry may have all its bits set. Duplicates
/// are kept.
template <class Entry>
class ExternalSorter {
 public:
  explicit ExternalSorter(Context& context);

  /// Appends entries to the current run, which must stay in ascending order.
  void append(std::span<const Entry> entries);
  void end_run();

  /// Returns all entries in order. The merge uses up to `memory` bytes.
  std::unique_ptr<SortedStream<Entry>> merge(uint64_t memory) &&;

 private:
  Context* context_;
  std::shared_ptr<RunFile<Entry>> file_;
};

extern template class ExternalSorter<uint64_t>;
extern template class ExternalSorter<WideEntry>;

}  // namespace ladle
