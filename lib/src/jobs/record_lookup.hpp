#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/growing_bytes.hpp"
#include "readers/population.hpp"

namespace ladle {

/// Keeps files ready for many fetches by position. Files without an index are counted once. Any
/// thread may call it, and the callers take turns. Each caller gives the options whose `on_note`
/// and `on_progress` are to be called during its turn.
class RecordLookup {
 public:
  /// Throws UsageError for a pipe.
  RecordLookup(const Inputs& named, const InputOptions& options,
               FileSystem& system = FileSystem::kernel());

  /// The files, by absolute paths or URLs.
  const Inputs& inputs() const { return inputs_; }
  uint64_t size() const { return size_; }
  const Population& population() const { return population_; }
  std::string header() const;
  /// Returns the name of each URL, with a tag that identifies the version of its object.
  std::vector<std::pair<std::string, uint64_t>> remote_versions() const;
  /// Returns the number of the input that has a record, and the record's number within that input.
  std::pair<size_t, uint64_t> locate(uint64_t position) const;

  /// Returns the records at `positions`, in the given order, after one forward pass. The records
  /// stay in memory until the next call, regardless of the memory budget. Every position must be
  /// below `size()`.
  std::vector<std::string_view> take(std::span<const uint64_t> positions, const RunOptions& caller);

  /// Waits until no other caller has its turn, and then runs `attempt`. If an index proves to be
  /// bad, it runs `attempt` again. `waiting` can cancel the wait.
  void in_turn(const RunOptions& caller, const Monitor& waiting,
               const std::function<void(bool is_retry)>& attempt);
  /// Cancels the turn of that caller, if it is running.
  void interrupt(const RunOptions& caller);

  // The next three are for `attempt`.

  /// Reads no gap of over `max_gap` blocks, unless the options say otherwise.
  void take_few(PositionCursor& cursor, RecordSink& sink, std::optional<uint64_t> max_gap);
  /// Decodes several inputs at once, even those that hold none of the positions.
  void take_many(PositionCursor& cursor, RecordSink& sink);
  /// See CommonSchema::complete.
  void complete_schema();

  /// No turn may be running.
  void prepare_for_fork() { context_.prepare_for_fork(); }

 private:
  InputOptions forwarding(const InputOptions& options);
  /// Counts the inputs that have no index, and returns the total number of records.
  uint64_t prepare();
  void note_costly_inputs();

  /// The caller whose turn it is. It changes under `mutex_`.
  std::atomic<const RunOptions*> caller_;
  Mutex mutex_;
  Condition turn_ended_;
  InputOptions options_;
  std::optional<uint64_t> given_max_gap_;
  Context context_;
  Inputs inputs_;
  Population population_;
  std::vector<ReadPlan> plans_for_few_;
  std::vector<ReadPlan> plans_for_many_;
  uint64_t size_;
  bool is_prepared_ = true;
  bool has_noted_costs_ = false;
  GrowingBytes bytes_;
};

}  // namespace ladle
