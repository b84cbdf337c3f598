#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/growing_bytes.hpp"
#include "readers/population.hpp"

namespace ladle {

/// Keeps files ready for many small fetches by position. Files without an index are counted once.
/// Calls may come from any thread, but only one at a time.
class RecordLookup {
 public:
  /// The options must outlive the lookup. Throws UsageError for a pipe.
  RecordLookup(const Inputs& named, const InputOptions& options,
               FileSystem& system = FileSystem::kernel());

  /// The files, by absolute paths or URLs.
  const Inputs& inputs() const { return inputs_; }
  uint64_t size() const { return size_; }
  std::string header() const;
  /// Returns the name of each URL, with a tag that identifies the version of its object.
  std::vector<std::pair<std::string, uint64_t>> remote_versions() const;

  /// Returns the records at `positions`, in the given order, after one forward pass. The records
  /// stay in memory until the next call, regardless of the memory budget. Every position must be
  /// below `size()`.
  std::vector<std::string_view> take(std::span<const uint64_t> positions);

  void prepare_for_fork() { context_.prepare_for_fork(); }

 private:
  /// Counts the inputs that have no index, and returns the total number of records.
  uint64_t prepare();

  Context context_;
  Inputs inputs_;
  Population population_;
  uint64_t size_;
  bool is_prepared_ = true;
  GrowingBytes bytes_;
};

}  // namespace ladle
