#include "codecs/decoding_chain.hpp"

#include <boost/iostreams/compose.hpp>
#include <boost/iostreams/concepts.hpp>
#include <utility>

#include "codecs/member_decoder.hpp"
#include "codecs/member_stream.hpp"

namespace ladle {
namespace {

namespace bio = boost::iostreams;

constexpr std::streamsize kEnd = -1;

struct SourceDevice : bio::source {
  explicit SourceDevice(ByteStream& source) : stream(&source) {}

  std::streamsize read(char* data, std::streamsize size) const {
    const size_t count = stream->read({data, static_cast<size_t>(size)});
    return count == 0 ? kEnd : static_cast<std::streamsize>(count);
  }

  ByteStream* stream;
};

class Decompressor : public bio::multichar_input_filter {
 public:
  Decompressor(const Decoding& decoding, Context& context)
      : ledger_(context.ledger()),
        members_(decoding, context),
        stored_{{decoding.start.stored_offset}} {}

  template <class Source>
  std::streamsize read(Source& source, char* data, std::streamsize size) {
    do {
      const size_t count =
          members_.decode(stored_, {data, static_cast<size_t>(size)}, has_read_all_);
      ledger_.decoded_bytes += count;
      if (count > 0) return static_cast<std::streamsize>(count);
    } while (stored_.read_more(source) || !std::exchange(has_read_all_, true));
    members_.finish(stored_);
    return kEnd;
  }

  bool holds_more() const { return members_.is_inside_member() && !stored_.unused.empty(); }

 private:
  Ledger& ledger_;
  MemberDecoder members_;
  FilterInput stored_;
  bool has_read_all_ = false;
};

class TranscodingFilter : public bio::multichar_input_filter {
 public:
  TranscodingFilter(WideEncoding encoding, const std::string& name)
      : transcoder_(encoding, name), mark_bytes_(encoding.mark_bytes) {}

  template <class Source>
  std::streamsize read(Source& source, char* data, std::streamsize size) {
    if (mark_bytes_ > 0) skip_mark(source);
    if (unread_.empty()) convert_more(source);
    const size_t count = unread_.copy(data, static_cast<size_t>(size));
    unread_.remove_prefix(count);
    return count == 0 ? kEnd : static_cast<std::streamsize>(count);
  }

  bool holds_more() const { return !unread_.empty(); }

 private:
  template <class Source>
  void skip_mark(Source& source) {
    while (wide_.unused.size() < mark_bytes_ && wide_.read_more(source, kPageSize)) {
    }
    wide_.unused.remove_prefix(std::min(std::exchange(mark_bytes_, 0), wide_.unused.size()));
  }

  /// Converts into the filter's own buffer, since the caller's buffer may end within a character.
  template <class Source>
  void convert_more(Source& source) {
    std::span<char> out = text_.as<char>();
    do {
      if (!wide_.unused.empty()) transcoder_.convert(wide_.unused, out);
    } while (out.data() == text_.data() && wide_.read_more(source));
    unread_ = {text_.data(), out.data()};
    if (unread_.empty() && !wide_.unused.empty()) transcoder_.throw_truncated();
  }

  Transcoder transcoder_;
  size_t mark_bytes_;  // The bytes of the byte-order mark that are still to be skipped.
  FilterInput wide_;
  Buffer text_{512 * kKiB};
  std::string_view unread_;
};

/// The links are joined with `compose`, which needs no buffer between or after them. A
/// filtering_streambuf would copy every byte two more times.
class Chain final : public ByteStream {
 public:
  Chain(std::unique_ptr<ByteStream> source, const Decoding& decoding, bool decompresses,
        Context& context)
      : source_(std::move(source)) {
    const SourceDevice device(*source_);
    if (decompresses) {
      end_with(bio::compose(boost::ref(decompressor_.emplace(decoding, context)), device),
               decoding);
    } else {
      end_with(device, decoding);
    }
  }

  size_t read(std::span<char> out) override {
    const std::streamsize count = read_(out.data(), static_cast<std::streamsize>(out.size()));
    return count == kEnd ? 0 : static_cast<size_t>(count);
  }

  void interrupt() override { source_->interrupt(); }

  bool is_ready(std::chrono::milliseconds within) override {
    return (transcoder_ && transcoder_->holds_more()) ||
           (decompressor_ && decompressor_->holds_more()) || source_->is_ready(within);
  }

 private:
  template <class Links>
  void end_with(Links links, const Decoding& decoding) {
    if (!decoding.encoding) return read_from(links);
    TranscodingFilter& transcoder = transcoder_.emplace(*decoding.encoding, decoding.name);
    read_from(bio::compose(boost::ref(transcoder), links));
  }

  template <class Links>
  void read_from(Links links) {
    read_ = [links](char* data, std::streamsize size) mutable {
      return bio::read(links, data, size);
    };
  }

  std::unique_ptr<ByteStream> source_;
  std::optional<Decompressor> decompressor_;
  std::optional<TranscodingFilter> transcoder_;
  std::function<std::streamsize(char*, std::streamsize)> read_;
};

}  // namespace

std::unique_ptr<PeekStream> decode(std::unique_ptr<PeekStream> stored, const Decoding& decoding,
                                   Context& context) {
  const Codec* codec = decoding.codec;
  if (codec == nullptr && !decoding.encoding) return stored;
  std::unique_ptr<ByteStream> source;
  bool decompresses = false;
  if (codec != nullptr && codec->decode_in_parallel != nullptr && decoding.threads_ahead) {
    source = codec->decode_in_parallel(std::move(stored), decoding, context);
  } else if (codec != nullptr && codec->guess_member != nullptr && decoding.is_whole_file &&
             decoding.threads_ahead > 1U && decoding.log == nullptr) {
    source = make_member_stream(std::move(stored), decoding, context);
  } else {
    source = std::move(stored);
    decompresses = codec != nullptr;
  }
  return std::make_unique<PeekStream>(
      std::make_unique<Chain>(std::move(source), decoding, decompresses, context));
}

}  // namespace ladle
