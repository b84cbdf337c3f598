#include "codecs/member_stream.hpp"

#include <algorithm>

#include "base/buffer.hpp"
#include "base/ordered_pipeline.hpp"
#include "base/spares.hpp"
#include "codecs/member_decoder.hpp"

namespace ladle {
namespace {

/// Members that are smaller than this are decoded several to a stretch.
constexpr size_t kShortestStretch = 128 * kKiB;
/// This number is low because stretches are large.
constexpr size_t kStretchesPerThread = 2;
/// The maximum number of a member's first bytes that `guess_member` looks at.
constexpr size_t kLongestMagic = 16;

struct Stretch {
  uint64_t offset = 0;
  Buffer stored;
  size_t stored_size = 0;
  /// Whether the stretch seems to start at a member, and was not cut short at the size limit.
  bool is_guessed = false;

  Buffer decoded;
  /// Empty unless the stored bytes were whole members, and all their output fitted in `decoded`.
  std::optional<size_t> decoded_size;

  StoredBytes all() const { return {offset + stored_size, {stored.data(), stored_size}}; }
};

/// Cuts the rest of a file into stretches, and decodes those that seem to be whole members.
class StretchDecoder {
 public:
  /// The memory limits for a stretch and its decoder.
  struct Room {
    size_t stored;
    size_t decoded;
    uint64_t window;

    uint64_t of_thread() const { return kStretchesPerThread * (stored + decoded) + window; }
  };

  /// `stored` must be positioned at the start of a member.
  StretchDecoder(PeekStream& stored, Decoding decoding, Room room, unsigned threads,
                 Context& context)
      : stored_(stored),
        decoding_(std::move(decoding)),
        room_(room),
        context_(context, 1, room.window, worker_state_),
        pipeline_(
            context.pool(), threads, [this](Stretch& stretch) { return claim(stretch); },
            [this](Stretch& stretch) { decode(stretch); }, Claimers::all, kStretchesPerThread) {}

  const Stretch* next() { return pipeline_.next(); }

 private:
  /// Returns the distance to where a member seems to begin, or to the end of the file. Returns
  /// nothing if neither lies within `room_.stored` bytes.
  std::optional<size_t> guess_length() {
    for (size_t from = kShortestStretch; from < room_.stored; from += kShortestStretch) {
      const std::string_view bytes = stored_.peek(from + kShortestStretch + kLongestMagic);
      if (bytes.size() <= from) return bytes.size();
      const size_t found = decoding_.codec->guess_member(bytes.substr(from));
      if (found < room_.stored - from) return from + found;
    }
    return std::nullopt;
  }

  bool claim(Stretch& stretch) {
    const std::optional<size_t> length = guess_length();
    const std::string_view bytes = stored_.peek(length.value_or(room_.stored));
    if (bytes.empty()) return false;
    if (stretch.stored.size() == 0) stretch.stored = Buffer(room_.stored);
    stretch.offset = stored_.position();
    stretch.stored_size = bytes.copy(stretch.stored.data(), bytes.size());
    stretch.is_guessed = std::exchange(is_at_guess_, length.has_value()) && length;
    stored_.skip(bytes.size());
    return true;
  }

  void decode(Stretch& stretch) {
    stretch.decoded_size.reset();
    if (!stretch.is_guessed) return;
    if (stretch.decoded.size() == 0) stretch.decoded = Buffer(room_.decoded);
    std::unique_ptr<MemberDecoder> decoder = decoders_.take(decoding_, context_);
    StoredBytes stored = stretch.all();
    std::span<char> out = stretch.decoded.as<char>();
    try {
      for (size_t count = 1; count > 0 && !out.empty(); out = out.subspan(count)) {
        count = decoder->decode(stored, out.first(std::min(out.size(), kMiB)));
      }
    } catch (const InputError&) {
      return;
    } catch (const NeedsWholeBudget&) {
      return;
    }
    if (decoder->is_inside_member() || !stored.unused.empty()) return;
    stretch.decoded_size = room_.decoded - out.size();
    decoders_.give_back(std::move(decoder));
  }

  PeekStream& stored_;
  Decoding decoding_;
  Room room_;
  WorkerState worker_state_;
  Context context_;
  bool is_at_guess_ = true;
  Spares<MemberDecoder> decoders_;
  OrderedPipeline<Stretch> pipeline_;
};

class MemberStream final : public ByteStream {
 public:
  MemberStream(std::unique_ptr<PeekStream> stored, const Decoding& decoding, Context& context)
      : stored_(std::move(stored)),
        decoding_{.name = decoding.name, .codec = decoding.codec},
        threads_(decoding.threads_ahead.value()),
        context_(context),
        serial_decoder_(decoding_, context) {}

  size_t read(std::span<char> out) override {
    const size_t count = stretches_ ? read_stretches(out) : read_first_members(out);
    context_.ledger().decoded_bytes += count;
    return count;
  }

 private:
  size_t read_first_members(std::span<char> out) {
    size_t count = 0;
    for (bool has_ended = false; count == 0 && !has_ended;) {
      const std::string_view bytes = stored_->peek_some();
      has_ended = bytes.empty();
      StoredBytes stored{stored_->position() + bytes.size(), bytes};
      count = serial_decoder_.decode(stored, out);
      stored_->skip(bytes.size() - stored.unused.size());
      if (count == 0 && has_ended) serial_decoder_.finish(stored);
    }
    decoded_ += count;
    if (!serial_decoder_.is_inside_member() &&
        stored_->position() >= measured_from_ + kShortestStretch) {
      start_threads_if_members_fit();
    }
    return count;
  }

  void start_threads_if_members_fit() {
    const uint64_t stored =
        stored_->position() - std::exchange(measured_from_, stored_->position());
    const StretchDecoder::Room room{.stored = 2 * stored + kShortestStretch,
                                    .decoded = 2 * std::exchange(decoded_, 0) + kMiB,
                                    .window = serial_decoder_.window_bytes() + kMiB};
    // The serial decoder keeps its window, and the PeekStream may buffer up to twice a stretch.
    const uint64_t reserved = room.window + 2 * room.stored;
    const uint64_t memory =
        context_.decoding_memory() - std::min(context_.decoding_memory(), reserved);
    const auto threads =
        static_cast<unsigned>(std::min<uint64_t>(threads_, memory / room.of_thread()));
    if (threads > 1) stretches_.emplace(*stored_, decoding_, room, threads, context_);
  }

  size_t read_stretches(std::span<char> out) {
    while (decoded_ahead_.empty()) {
      if (const size_t count = serial_decoder_.decode(undecoded_, out)) return count;
      const Stretch* stretch = stretches_->next();
      if (stretch == nullptr) {
        serial_decoder_.finish(undecoded_);
        return 0;
      }
      if (stretch->decoded_size && !serial_decoder_.is_inside_member()) {
        decoded_ahead_ = {stretch->decoded.data(), *stretch->decoded_size};
      } else {
        undecoded_ = stretch->all();
      }
    }
    const size_t count = decoded_ahead_.copy(out.data(), out.size());
    decoded_ahead_.remove_prefix(count);
    return count;
  }

  std::unique_ptr<PeekStream> stored_;
  Decoding decoding_;
  unsigned threads_;
  Context& context_;
  MemberDecoder serial_decoder_;

  // The members that are being measured: their stored offset, and their decoded size so far.
  uint64_t measured_from_ = 0;
  uint64_t decoded_ = 0;

  // What is left of the current stretch.
  std::string_view decoded_ahead_;
  StoredBytes undecoded_;
  std::optional<StretchDecoder> stretches_;
};

}  // namespace

std::unique_ptr<ByteStream> make_member_stream(std::unique_ptr<PeekStream> stored,
                                               const Decoding& decoding, Context& context) {
  return std::make_unique<MemberStream>(std::move(stored), decoding, context);
}

}  // namespace ladle
