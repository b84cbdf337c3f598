#include "storage/side_by_side.hpp"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <map>

#include "base/machine.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

using Clock = std::chrono::steady_clock;

/// Once an input cannot be read, the job is lost. Those before it get this long to find an error of
/// their own, which would be the one to tell.
constexpr std::chrono::seconds kPatienceAfterIoError(1);

bool is_lasting_io_error(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const IoError&) {
    return !lacked_room(error);
  } catch (...) {
    return false;
  }
}

class Lanes {
 public:
  using Work = std::function<void(size_t, Context&)>;

  struct Outcome {
    std::vector<Note> notes;
    std::exception_ptr error;
  };

  Lanes(Context& context, size_t count, unsigned lanes, const Work& work)
      : context_(context), work_(work), is_done_(count), asides_(lanes) {
    for (Aside& aside : asides_) {
      const std::lock_guard lock(mutex_);
      ThreadPool::Loan thread = context.pool().try_start([this, &aside] { serve(aside); });
      if (!thread) break;
      threads_.push_back(std::move(thread));
      ++running_;
    }
  }

  Lanes(const Lanes&) = delete;
  Lanes& operator=(const Lanes&) = delete;
  ~Lanes() { stop(); }

  /// Empty if no lane did that work, or will.
  std::optional<Outcome> wait_for(size_t index, const std::function<void()>& on_wait) {
    std::unique_lock lock(mutex_);
    // Only a lane's end wakes this thread: one wake for each small input would cost more than it.
    while (!is_done_[index] && running_ > 0) {
      lane_ended_.wait_for(lock, std::chrono::milliseconds(50));
      lock.unlock();
      on_wait();
      lock.lock();
      if (!is_done_[index] && io_error_ && Clock::now() > patience_ends_)
        return Outcome{{}, io_error_};
    }
    if (!is_done_[index]) return std::nullopt;
    auto outcome = outcomes_.extract(index);
    return outcome ? std::move(outcome.mapped()) : Outcome();
  }

  void stop() {
    for (Aside& aside : asides_) aside.is_abandoned = true;
    threads_.clear();
  }

 private:
  void serve(Aside& aside) {
    const auto lanes = static_cast<unsigned>(asides_.size());
    Context part(context_, lanes, context_.decoding_memory() / lanes, aside);
    std::unique_lock lock(mutex_);
    while (next_ < is_done_.size() && !has_failed_ && !aside.is_abandoned) {
      const size_t index = next_++;
      lock.unlock();
      std::exception_ptr error;
      Aside::of_this_thread() = &aside;
      try {
        work_(index, part);
      } catch (...) {
        error = std::current_exception();
      }
      Aside::of_this_thread() = nullptr;
      lock.lock();
      if (error && aside.is_abandoned) break;
      is_done_[index] = true;
      has_failed_ |= error != nullptr;
      if (error && !io_error_ && is_lasting_io_error(error)) {
        io_error_ = error;
        patience_ends_ = Clock::now() + kPatienceAfterIoError;
      }
      if (error || !aside.notes.empty()) outcomes_[index] = {std::exchange(aside.notes, {}), error};
    }
    --running_;
    lane_ended_.notify_one();
  }

  Context& context_;
  const Work& work_;

  std::mutex mutex_;
  std::condition_variable lane_ended_;
  size_t next_ = 0;
  size_t running_ = 0;
  bool has_failed_ = false;
  std::exception_ptr io_error_;  // The first to occur.
  Clock::time_point patience_ends_;
  std::vector<bool> is_done_;
  std::map<size_t, Outcome> outcomes_;  // Those with something to say.

  std::deque<Aside> asides_;
  std::vector<ThreadPool::Loan> threads_;
};

}  // namespace

size_t usual_chunk_size(const Context& context) {
  return std::max<size_t>(256 * kKiB, context.block_size());
}

uint64_t lane_bytes(const Context& context) {
  constexpr uint64_t kChunks = 8;  // Six, and their marks.
  return kMiB + kChunks * usual_chunk_size(context);
}

unsigned affordable_lanes(const Context& context, size_t inputs, uint64_t window, uint64_t memory,
                          size_t waiting) {
  const unsigned threads =
      std::max(context.threads(), 2 * waiting > inputs ? context.connections() : 0);
  const uint64_t lanes =
      std::min<uint64_t>({inputs, threads, memory / (window + lane_bytes(context))});
  if (lanes <= 1) return 1;
  constexpr uint64_t kDescriptorsPerLane = 4;
  constexpr uint64_t kDescriptorsForTheRest = 80;  // Mostly for a shuffle's buckets.
  const uint64_t spare =
      std::max(spare_descriptors(), kDescriptorsForTheRest) - kDescriptorsForTheRest;
  return static_cast<unsigned>(std::clamp<uint64_t>(spare / kDescriptorsPerLane, 1, lanes));
}

bool lacked_room(const std::exception_ptr& error) {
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

void run_on_lanes(Context& context, size_t count, unsigned lanes,
                  const std::function<void(size_t, Context&)>& work,
                  const std::function<void()>& on_wait) {
  Lanes running(context, count, std::min<size_t>(lanes, count) > 1 ? lanes : 0, work);
  for (size_t index = 0; index < count; ++index) {
    const std::optional<Lanes::Outcome> outcome = running.wait_for(index, on_wait);
    if (!outcome || (outcome->error && lacked_room(outcome->error))) {
      running.stop();
      work(index, context);
      continue;
    }
    context.pass_on(outcome->notes);
    if (outcome->error) std::rethrow_exception(outcome->error);
  }
}

}  // namespace ladle
