#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <memory>
#include <optional>

#include "base/memory_budget.hpp"
#include "ladle/options.hpp"

namespace ladle {

/// Thrown by a worker whose input needs more memory than the worker's part of the budget. The input
/// is then read again, alone and with the whole budget.
struct NeedsWholeBudget : std::exception {};

/// The memory and the threads that some work may use: either all that a job has, or a part of that.
/// memory_budget.hpp declares the share of the memory that each stage takes. Thread-safe.
class Budget {
 public:
  /// Fills in the defaults. Throws UsageError for a value that is out of range.
  explicit Budget(const RunOptions& options);
  /// Makes one of `parts` equal parts of `whole`. `worker_decoder_memory` is set only if the part
  /// is for a worker, and is the memory for that worker's decoder.
  Budget(const Budget& whole, unsigned parts, std::optional<uint64_t> worker_decoder_memory);

  uint64_t memory() const { return memory_; }
  uint64_t memory(MemoryShare share) const { return share.of(memory_); }
  unsigned threads() const { return threads_; }
  Budget on_one_thread() const {
    Budget alone = *this;
    alone.threads_ = 1;
    return alone;
  }
  /// Returns how many of the `wanted` threads one stage can afford, if each thread needs
  /// `bytes_per_thread` bytes of buffers. The result is at least 1.
  unsigned affordable_threads(unsigned wanted, size_t bytes_per_thread) const;

  /// The number of parts into which the job's budget was divided to give this budget.
  unsigned parts() const { return parts_; }
  /// This part's share of an allowance that the whole job has.
  uint64_t part_of(uint64_t allowance) const { return allowance / parts_; }
  /// Whether this budget is for one of several workers, each of which reads a different input.
  bool is_for_worker() const { return worker_decoder_memory_.has_value(); }

  /// The memory for one decoder's window, or for the encoders of the outputs.
  uint64_t codec_memory() const { return memory(budget::kCodecs) + codec_allowance(); }
  /// The memory for one decoder's window. With mates, the memory of their encoders is subtracted.
  uint64_t window_memory() const;
  /// The memory for decoders that work in parallel, and for the bytes that they have decoded.
  uint64_t decoding_memory() const;
  /// Takes `bytes` from the decoders' memory until the job ends.
  void reserve_for_encoder(uint64_t bytes) { *encoder_bytes_ += bytes; }

  /// Sets aside a share of the memory for network buffers. Call it before the budget is divided.
  void reserve_for_network() { memory_ -= network_memory_ = memory(budget::kRemote); }
  uint64_t network_memory() const { return network_memory_; }

  /// For messages: the --memory, in MiB, at which this part's `share` would be `bytes`.
  uint64_t mebibytes_for(MemoryShare share, uint64_t bytes) const;
  /// For messages: the --memory, in MiB, at which `window_memory` would be `bytes`.
  uint64_t mebibytes_for_window(uint64_t bytes) const;

 private:
  uint64_t codec_allowance() const {
    return std::min(budget::kCodecAllowance, part_of(budget::kMatesCodecAllowance));
  }
  uint64_t reserved_by_mates() const { return parts_ > 1 ? part_of(*encoder_bytes_) : 0; }

  uint64_t memory_;
  unsigned threads_;
  unsigned parts_ = 1;
  uint64_t network_memory_ = 0;
  std::optional<uint64_t> worker_decoder_memory_;
  /// The memory reserved for the encoders of the whole job. All parts share this counter.
  std::shared_ptr<std::atomic<uint64_t>> encoder_bytes_ = std::make_shared<std::atomic<uint64_t>>();
};

}  // namespace ladle
