#include "storage/workers.hpp"

#include <algorithm>
#include <deque>
#include <map>

#include "base/machine.hpp"
#include "base/mutex.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

using Clock = std::chrono::steady_clock;

/// Once an input cannot be read, the job will fail. The inputs before it get this much time to find
/// an error of their own, which would then be reported instead.
constexpr std::chrono::seconds kPatienceAfterIoError(1);

bool is_lasting_io_error(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const IoError&) {
    return !ran_out_of_resources(error);
  } catch (...) {
    return false;
  }
}

class Workers {
 public:
  using Work = std::function<void(size_t, Context&)>;

  struct Outcome {
    std::vector<Note> notes;
    std::exception_ptr error;
  };

  Workers(Context& context, size_t count, unsigned workers, const Work& work)
      : context_(context), work_(work), is_done_(count), states_(workers) {
    for (WorkerState& state : states_) {
      const Lock lock(mutex_);
      ThreadPool::Handle thread = context.pool().try_start([this, &state] { serve(state); });
      if (!thread) break;
      threads_.push_back(std::move(thread));
      ++running_;
    }
  }

  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers() { stop(); }

  /// Waits for the work with that index. Returns nothing if no worker has done it or will do it.
  std::optional<Outcome> wait_for(size_t index, const std::function<void()>& on_wait) {
    const Lock lock(mutex_);
    // This thread is notified only when a worker ends, and polls otherwise. A wake-up for each
    // small input would cost more than the input's work.
    while (!is_done_[index] && running_ > 0) {
      worker_ended_.wait_for(mutex_, std::chrono::milliseconds(50));
      {
        const Unlock unlock(mutex_);
        on_wait();
      }
      if (!is_done_[index] && io_error_ && Clock::now() > patience_ends_)
        return Outcome{{}, io_error_};
    }
    if (!is_done_[index]) return std::nullopt;
    auto outcome = outcomes_.extract(index);
    return outcome ? std::move(outcome.mapped()) : Outcome();
  }

  void stop() {
    for (WorkerState& state : states_) state.is_abandoned = true;
    threads_.clear();
  }

 private:
  void serve(WorkerState& state) {
    const auto workers = static_cast<unsigned>(states_.size());
    Context part(context_, workers, context_.decoding_memory() / workers, state);
    const Lock lock(mutex_);
    while (next_ < is_done_.size() && !has_failed_ && !state.is_abandoned) {
      const size_t index = next_++;
      std::exception_ptr error;
      try {
        const Unlock unlock(mutex_);
        work_(index, part);
      } catch (...) {
        error = std::current_exception();
      }
      if (error && state.is_abandoned) break;
      is_done_[index] = true;
      has_failed_ |= error != nullptr;
      if (error && !io_error_ && is_lasting_io_error(error)) {
        io_error_ = error;
        patience_ends_ = Clock::now() + kPatienceAfterIoError;
      }
      if (error || !state.notes.empty()) outcomes_[index] = {std::exchange(state.notes, {}), error};
    }
    --running_;
    worker_ended_.notify_one();
  }

  Context& context_;
  const Work& work_;

  Mutex mutex_;
  Condition worker_ended_;
  size_t next_ LADLE_GUARDED_BY(mutex_) = 0;
  size_t running_ LADLE_GUARDED_BY(mutex_) = 0;
  bool has_failed_ LADLE_GUARDED_BY(mutex_) = false;
  std::exception_ptr io_error_ LADLE_GUARDED_BY(mutex_);  // The first to occur.
  Clock::time_point patience_ends_ LADLE_GUARDED_BY(mutex_);
  std::vector<bool> is_done_ LADLE_GUARDED_BY(mutex_);
  /// Only the outcomes that have notes or an error are stored.
  std::map<size_t, Outcome> outcomes_ LADLE_GUARDED_BY(mutex_);

  std::deque<WorkerState> states_;
  std::vector<ThreadPool::Handle> threads_;
};

}  // namespace

size_t usual_chunk_size(const Context& context) {
  return std::max<size_t>(256 * kKiB, context.block_size());
}

uint64_t worker_bytes(const Context& context) {
  constexpr uint64_t kChunks = 8;  // Six chunks, and room for their marks.
  return kMiB + kChunks * usual_chunk_size(context);
}

unsigned affordable_workers(const Context& context, size_t inputs, uint64_t window, uint64_t memory,
                            size_t waiting) {
  const unsigned threads =
      std::max(context.threads(), 2 * waiting > inputs ? context.connections() : 0);
  const uint64_t workers =
      std::min<uint64_t>({inputs, threads, memory / (window + worker_bytes(context))});
  if (workers <= 1) return 1;
  constexpr uint64_t kDescriptorsPerWorker = 4;
  constexpr uint64_t kDescriptorsForTheRest = 80;  // Mostly for a shuffle's buckets.
  const uint64_t spare =
      std::max(spare_descriptors(), kDescriptorsForTheRest) - kDescriptorsForTheRest;
  return static_cast<unsigned>(std::clamp<uint64_t>(spare / kDescriptorsPerWorker, 1, workers));
}

bool ran_out_of_resources(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const NeedsWholeBudget&) {
    return true;
  } catch (const IoError& refusal) {
    return refusal.code() == std::errc::too_many_files_open;
  } catch (...) {
    return false;
  }
}

void run_on_workers(Context& context, size_t count, unsigned workers,
                    const std::function<void(size_t, Context&)>& work,
                    const std::function<void()>& on_wait) {
  Workers running(context, count, std::min<size_t>(workers, count) > 1 ? workers : 0, work);
  for (size_t index = 0; index < count; ++index) {
    const std::optional<Workers::Outcome> outcome = running.wait_for(index, on_wait);
    if (!outcome || (outcome->error && ran_out_of_resources(outcome->error))) {
      running.stop();
      work(index, context);
      continue;
    }
    context.pass_on(outcome->notes);
    if (outcome->error) std::rethrow_exception(outcome->error);
  }
}

}  // namespace ladle
