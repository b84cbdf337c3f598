#pragma once

#include "base/budget.hpp"
#include "base/vector_target.hpp"
#include "storage/monitor.hpp"
#include "storage/resources.hpp"

namespace ladle {

/// Bundles the three things that a call can pass to a stage: its limits (Budget), what it shares
/// with the rest of the job (Resources), and its channel to the caller (Monitor). A stage that
/// needs only one of them takes only that base class.
///
/// An object that outlives a call must not keep the call's context, since the next call may come
/// from another worker.
class Context : public Budget, public Resources, public Monitor {
 public:
  /// Makes the context of a whole job. The options must outlive it. Throws UsageError if they are
  /// out of range.
  explicit Context(const RunOptions& options, FileSystem& system = FileSystem::kernel())
      : Budget(options), Resources(options, system), Monitor(options, ledger()) {
    apply_vector_target_from_environment();
  }

  explicit Context(const InputOptions& options, FileSystem& system = FileSystem::kernel())
      : Context(static_cast<const RunOptions&>(options), system) {
    set_store_options(options);
  }

  /// Makes the context of one of `parts` equal parts of a job that run at the same time, as mates
  /// do.
  Context(const Context& whole, unsigned parts)
      : Budget(whole, parts, std::nullopt), Resources(whole), Monitor(whole, nullptr) {}

  /// Makes the context of a small task that starts no threads, and reports no progress.
  Context(const Context& whole, WorkerState& state)
      : Budget(whole.on_one_thread()), Resources(whole), Monitor(whole, &state) {
    mute_progress();
  }

  /// Makes the context of one of `workers` threads that each read a different input. The worker's
  /// decoder may use `decoder_memory` bytes.
  Context(const Context& whole, unsigned workers, uint64_t decoder_memory, WorkerState& state)
      : Budget(whole, workers, decoder_memory), Resources(whole), Monitor(whole, &state) {}
};

}  // namespace ladle
