#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/growing_bytes.hpp"
#include "readers/population.hpp"

namespace ladle {

/// Files that stay ready for many small fetches by position. Those without an index are counted
/// once. One call at a time, from any thread.
class RecordLookup {
 public:
  /// The options must outlive it. Throws UsageError for a pipe.
  RecordLookup(const Inputs& named, const InputOptions& options,
               FileSystem& system = FileSystem::kernel());

  /// The files, by absolute paths or URLs.
  const Inputs& inputs() const { return inputs_; }
  uint64_t size() const { return size_; }
  std::string header() const;
  /// For each URL, its name and what stands for the state of its object.
  std::vector<std::pair<std::string, uint64_t>> remote_versions() const;

  /// The records at those positions, in that order, from one forward pass. They are held in memory,
  /// whatever the budget, until the next call. Every position must be below `size`.
  std::vector<std::string_view> take(std::span<const uint64_t> positions);

  void prepare_for_fork() { context_.prepare_for_fork(); }

 private:
  /// Counts what no index has counted, and returns the number of records.
  uint64_t prepare();

  Context context_;
  Inputs inputs_;
  Population population_;
  uint64_t size_;
  bool is_prepared_ = true;
  GrowingBytes bytes_;
};

}  // namespace ladle
