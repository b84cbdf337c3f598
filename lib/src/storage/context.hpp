#pragma once

#include "base/budget.hpp"
#include "base/vector_target.hpp"
#include "storage/monitor.hpp"
#include "storage/resources.hpp"

namespace ladle {

/// The three things that a call can hand to a stage: how much it may use, what it shares with the
/// rest of the job, and its line to the caller. A stage that needs only one of them takes that one.
///
/// Nothing that outlives a call keeps its context. The next call may come from another worker.
class Context : public Budget, public Resources, public Monitor {
 public:
  /// For a whole job. The options must outlive it. Throws UsageError if they are out of range.
  explicit Context(const RunOptions& options, FileSystem& system = FileSystem::kernel())
      : Budget(options), Resources(options, system), Monitor(options, ledger()) {
    apply_vector_target_from_environment();
  }

  /// For one of `parts` equal parts of a job that run at the same time, as mates do.
  Context(const Context& whole, unsigned parts)
      : Budget(whole, parts, std::nullopt), Resources(whole), Monitor(whole, nullptr) {}

  /// For one of `workers` threads that each read another input, with that much memory for a
  /// decoder.
  Context(const Context& whole, unsigned workers, uint64_t decoder_memory, WorkerState& state)
      : Budget(whole, workers, decoder_memory), Resources(whole), Monitor(whole, &state) {}
};

}  // namespace ladle
