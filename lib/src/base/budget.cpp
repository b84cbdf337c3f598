#include "base/budget.hpp"

#include <fmt/core.h>

#include <bit>

#include "base/machine.hpp"
#include "base/text.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

constexpr uint64_t kMinMemory = kMiB;
constexpr uint64_t kMinBlockSize = 64;
constexpr uint64_t kMaxBlockSize = 64 * kMiB;
constexpr unsigned kMaxThreads = 256;

uint64_t memory_of(const RunOptions& options) {
  if (!options.memory) return std::clamp<uint64_t>(allowed_memory() / 4, kMinMemory, kGiB);
  if (*options.memory < kMinMemory) {
    throw UsageError(fmt::format("--memory {} is too little; give 1M or more", *options.memory));
  }
  return *options.memory;
}

unsigned threads_of(const RunOptions& options) {
  if (options.threads == 0U) throw UsageError("--threads must be 1 or more");
  return std::min(options.threads ? *options.threads : allowed_cores(), kMaxThreads);
}

void check_block_size(uint64_t size, uint64_t memory) {
  if (!std::has_single_bit(size) || size < kMinBlockSize || size > kMaxBlockSize) {
    throw UsageError(fmt::format("--block-size {} is not a power of two from 64 to 64M", size));
  }
  if (size > std::max<uint64_t>(kMiB, budget::kLargestBlock.of(memory))) {
    throw UsageError(fmt::format("blocks of {} need --memory {}M or more", readable_size(size),
                                 budget::kLargestBlock.mebibytes_for(size)));
  }
}

}  // namespace

Budget::Budget(const RunOptions& options)
    : memory_(memory_of(options)), threads_(threads_of(options)) {
  check_block_size(options.block_size, memory_);
}

Budget::Budget(const Budget& whole, unsigned parts, std::optional<uint64_t> worker_decoder_memory)
    : memory_(whole.memory_ / parts),
      // Workers round down, since together they must stay within the job's threads. Mates round up,
      // since they mostly wait for each other.
      threads_(worker_decoder_memory ? std::max(whole.threads_ / parts, 1U)
                                     : static_cast<unsigned>(divide_up(whole.threads_, parts))),
      parts_(whole.parts_ * parts),
      network_memory_(whole.network_memory_),
      worker_decoder_memory_(worker_decoder_memory),
      encoder_bytes_(whole.encoder_bytes_) {}

unsigned Budget::affordable_threads(unsigned wanted, size_t bytes_per_thread) const {
  const uint64_t room = memory(budget::kStageBuffers) + part_of(budget::kStageAllowance);
  return static_cast<unsigned>(std::clamp<uint64_t>(room / bytes_per_thread, 1, wanted));
}

uint64_t Budget::window_memory() const {
  return codec_memory() - std::min(codec_memory(), reserved_by_mates());
}

uint64_t Budget::decoding_memory() const {
  if (worker_decoder_memory_) return *worker_decoder_memory_;
  const uint64_t all = memory(budget::kCodecs) + part_of(budget::kDecodingAheadAllowance);
  return budget::kDecodingAhead.of(all - std::min(all, part_of(*encoder_bytes_)));
}

uint64_t Budget::mebibytes_for(MemoryShare share, uint64_t bytes) const {
  const uint64_t mebibytes = share.mebibytes_for(bytes) * parts_;
  if (network_memory_ == 0) return mebibytes;
  constexpr MemoryShare kRest{budget::kRemote.whole - budget::kRemote.parts, budget::kRemote.whole};
  return kRest.mebibytes_for(mebibytes * kMiB);
}

uint64_t Budget::mebibytes_for_window(uint64_t bytes) const {
  return mebibytes_for(budget::kCodecs, bytes + reserved_by_mates() - codec_allowance());
}

}  // namespace ladle
