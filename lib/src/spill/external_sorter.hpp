#pragma once

#include <memory>

#include "base/key_stream.hpp"
#include "io/context.hpp"

namespace ladle {

class RunFile;

/// External merge sort of 64-bit keys on STXXL. The caller sorts the runs, because it knows how its
/// keys are distributed. With r runs and room for k in one merge, the keys are read and written
/// ceil(log_k r) times. Keys must be below 2^64 - 1; repeats are kept.
class ExternalSorter {
 public:
  explicit ExternalSorter(Context& context);
  ExternalSorter(ExternalSorter&&) noexcept;
  ExternalSorter& operator=(ExternalSorter&&) noexcept;
  ~ExternalSorter();

  /// Continues the current run, which must ascend.
  void append(Keys keys);
  void end_run();

  /// All keys in order, merged within `memory` bytes.
  std::unique_ptr<KeyStream> merge(uint64_t memory) &&;

 private:
  Context* context_;
  std::unique_ptr<RunFile> file_;
};

}  // namespace ladle
