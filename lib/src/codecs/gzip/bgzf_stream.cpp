#include <atomic>
#include <cstring>
#include <utility>

#include "base/buffer.hpp"
#include "base/mutex.hpp"
#include "base/ordered_pipeline.hpp"
#include "codecs/gzip/gzip.hpp"

namespace ladle {
namespace {

constexpr size_t kLargestBlock = 64 * kKiB;
constexpr size_t kTaskBytes = 256 * kKiB;
/// How long a run waits for its next block before it is decoded with the blocks that it has.
constexpr std::chrono::milliseconds kPatience{2};

/// Returns the decoded size that a complete block states in its trailer.
size_t decoded_size_of(std::string_view block) {
  uint32_t size = 0;
  std::memcpy(&size, block.data() + block.size() - sizeof size, sizeof size);
  return size;
}

struct BlockRun {
  uint64_t offset = 0;
  std::string stored;
  Buffer decoded{kTaskBytes};
  size_t decoded_size = 0;
  std::unique_ptr<Decoder> decoder = make_gzip_decoder({}, false);
};

class BgzfStream final : public ByteStream {
 public:
  BgzfStream(std::unique_ptr<PeekStream> stored, const Decoding& decoding, Context& context)
      : stored_(std::move(stored)),
        interruptible_(*stored_),
        name_(decoding.name),
        log_(decoding.log),
        context_(context),
        pipeline_(
            context.pool(),
            context.affordable_threads(decoding.threads_ahead.value_or(1),
                                       Pipeline::kTasksPerThread * kTaskBytes * 3),
            [this](BlockRun& run) { return claim(run); }, [this](BlockRun& run) { decode(run); }) {}
  BgzfStream(const BgzfStream&) = delete;
  BgzfStream& operator=(const BgzfStream&) = delete;
  ~BgzfStream() override { interruptible_.interrupt(); }

  size_t read(std::span<char> out) override {
    while (unread_.empty() && !rest_) {
      if (const BlockRun* run = pipeline_.next()) {
        unread_ = {run->decoded.data(), run->decoded_size};
        claimed_bytes_ -= run->decoded_size;
      } else {
        const RestartPoint start{decoded_, stored_->position()};
        rest_ =
            ladle::decode(std::move(stored_),
                          {.name = name_, .codec = &kGzip, .start = start, .log = log_}, context_);
      }
    }
    if (rest_) return rest_->read(out);
    const size_t count = unread_.copy(out.data(), out.size());
    unread_.remove_prefix(count);
    return count;
  }

  void interrupt() override { interruptible_.interrupt(); }

  bool is_ready(std::chrono::milliseconds within) override {
    if (rest_) return rest_->is_ready(within);
    if (!unread_.empty() || claimed_bytes_ > 0) return true;
    // A thread that holds the lock may be waiting for the pipe.
    if (!reading_.try_lock()) return claimed_bytes_ > 0;
    const Lock lock(reading_, std::adopt_lock);
    if (!has_next_block(within)) return claimed_bytes_ > 0;
    const std::optional<size_t> size = bgzf_block_size(*stored_);
    return size && stored_->peek(*size).size() == *size &&
           decoded_size_of(stored_->peek(*size)) > 0;
  }

 private:
  using Pipeline = OrderedPipeline<BlockRun>;

  /// Whether the next block can be peeked at without a wait longer than `within`.
  bool has_next_block(std::chrono::milliseconds within) LADLE_REQUIRES(reading_) {
    return stored_->can_peek(kBgzfHeaderBytes, within) &&
           stored_->can_peek(bgzf_header_size(stored_->buffered()), within) &&
           stored_->can_peek(bgzf_block_size(stored_->buffered()).value_or(0), within);
  }

  /// Reads the next blocks into `run`. If a pipe stalls, this waits for it only once the reader has
  /// received all earlier bytes. Until then, it returns a short or empty run.
  bool claim(BlockRun& run) {
    const Lock lock(reading_);
    run.offset = stored_->position();
    run.stored.clear();
    run.decoded_size = 0;
    while (run.decoded_size + kLargestBlock <= kTaskBytes && run.stored.size() < kTaskBytes) {
      if (claimed_bytes_ > 0 && !has_next_block(kPatience)) return true;
      const std::optional<size_t> size = bgzf_block_size(*stored_);
      if (!size) {
        if (!ended_) throw_without_end();
        break;
      }
      const std::string_view block = stored_->peek(*size);
      if (block.size() < *size) throw_truncated(name_, kBgzf, stored_->position() + block.size());
      const size_t decoded_size = decoded_size_of(block);
      if (decoded_size > kLargestBlock) {
        throw_corrupt(name_, kBgzf, stored_->position(), "a block is too large");
      }
      if (log_ != nullptr && decoded_size > 0) log_->offer({decoded_, stored_->position()});
      decoded_ += decoded_size;
      claimed_bytes_ += decoded_size;
      context_.ledger().decoded_bytes += decoded_size;
      run.stored += block;
      run.decoded_size += decoded_size;
      ended_ = decoded_size == 0;
      stored_->skip(*size);
    }
    return !run.stored.empty();
  }

  [[noreturn]] void throw_without_end() const {
    const size_t header_size = bgzf_header_size(stored_->peek(kBgzfHeaderBytes));
    if (stored_->peek(header_size).size() == header_size) {
      throw_corrupt(name_, kBgzf, stored_->position(), "no block header");
    }
    throw InputError(name_ + ": truncated: the BGZF data lacks its end block; get a whole copy");
  }

  void decode(BlockRun& run) const {
    std::span<char> out = run.decoded.as<char>();
    for (std::string_view rest = run.stored; !rest.empty();) {
      const uint64_t offset = run.offset + run.stored.size() - rest.size();
      std::string_view block = rest.substr(0, bgzf_block_size(rest).value_or(rest.size()));
      rest.remove_prefix(block.size());
      try {
        run.decoder->begin();
        if (!run.decoder->decode(block, out) || !block.empty())
          throw CorruptData("wrong block size");
      } catch (const CorruptData& error) {
        throw_corrupt(name_, kBgzf, offset, error.what());
      }
    }
  }

  std::unique_ptr<PeekStream> stored_;  // Passes to rest_ after the last block.
  ByteStream& interruptible_;
  std::unique_ptr<ByteStream> rest_;
  std::string name_;
  RestartLog* log_;
  Context& context_;
  uint64_t decoded_ = 0;
  Mutex reading_;  // Guards stored_ while there are blocks.
  /// The decoded size of the runs that are claimed, but not yet handed to the reader.
  std::atomic<size_t> claimed_bytes_ = 0;
  bool ended_ LADLE_GUARDED_BY(reading_) = false;
  std::string_view unread_;
  Pipeline pipeline_;
};

}  // namespace

std::unique_ptr<ByteStream> make_bgzf_stream(std::unique_ptr<PeekStream> stored,
                                             const Decoding& decoding, Context& context) {
  return std::make_unique<BgzfStream>(std::move(stored), decoding, context);
}

}  // namespace ladle
