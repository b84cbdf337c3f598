#include "codecs/decoding_chain.hpp"

#include <boost/iostreams/compose.hpp>
#include <boost/iostreams/concepts.hpp>
#include <utility>

#include "codecs/bgzf.hpp"
#include "codecs/member_reader.hpp"

namespace ladle {
namespace {

namespace bio = boost::iostreams;

/// Boost's way to say how much was read: the end is -1.
std::streamsize or_end(size_t count) {
  return count == 0 ? -1 : static_cast<std::streamsize>(count);
}

struct StreamDevice : bio::source {
  explicit StreamDevice(ByteStream& source) : stream(&source) {}

  std::streamsize read(char* data, std::streamsize size) const {
    return or_end(stream->read({data, static_cast<size_t>(size)}));
  }

  ByteStream* stream;
};

/// A Boost source as a stream.
template <class Device>
class DeviceStream final : public ByteStream {
 public:
  explicit DeviceStream(Device& device) : device_(device) {}

  size_t read(std::span<char> out) override {
    const auto count = bio::read(device_, out.data(), static_cast<std::streamsize>(out.size()));
    return count < 0 ? 0 : static_cast<size_t>(count);
  }

 private:
  Device& device_;
};

class DecompressionFilter : public bio::multichar_input_filter {
 public:
  DecompressionFilter(const Decoding& decoding, uint64_t offset, Context& context)
      : members_(decoding.codec, decoding.name, {decoding.decoded_before, offset}, context,
                 decoding.log) {}

  template <class Device>
  std::streamsize read(Device& device, char* data, std::streamsize size) {
    DeviceStream stored(device);
    return or_end(members_.read(stored, {data, static_cast<size_t>(size)}));
  }

  bool holds_more() const { return members_.has_input(); }

 private:
  MemberReader members_;
};

class TranscodingFilter : public bio::multichar_input_filter {
 public:
  TranscodingFilter(WideEncoding encoding, const std::string& name) : transcoder_(encoding, name) {}

  template <class Device>
  std::streamsize read(Device& device, char* data, std::streamsize size) {
    DeviceStream wide(device);
    if (unread_.empty()) convert_more(wide);
    const size_t count = unread_.copy(data, static_cast<size_t>(size));
    unread_.remove_prefix(count);
    return or_end(count);
  }

  bool holds_more() const { return !unread_.empty(); }

 private:
  /// Into a buffer of its own, since the reader's may end within a character.
  void convert_more(ByteStream& wide) {
    std::span<char> out = text_.as<char>();
    do {
      if (!intake_.unused.empty()) transcoder_.convert(intake_.unused, out);
    } while (out.data() == text_.data() && intake_.read_more(wide));
    unread_ = {text_.data(), out.data()};
    if (unread_.empty() && !intake_.unused.empty()) transcoder_.throw_truncated();
  }

  Transcoder transcoder_;
  Intake intake_;
  Buffer text_{512 * kKiB};
  std::string_view unread_;
};

/// A filter over a stream. Composed, the two need no buffer between or after them, where a
/// filtering_streambuf would copy every byte twice more.
template <class Filter>
class Chain final : public ByteStream {
 public:
  template <class... Arguments>
  explicit Chain(std::unique_ptr<ByteStream> source, Arguments&&... arguments)
      : source_(std::move(source)),
        filter_(std::forward<Arguments>(arguments)...),
        composite_(boost::ref(filter_), StreamDevice(*source_)) {}

  size_t read(std::span<char> out) override { return DeviceStream(composite_).read(out); }
  void interrupt() override { source_->interrupt(); }
  bool is_ready(std::chrono::milliseconds within) override {
    return filter_.holds_more() || source_->is_ready(within);
  }

 private:
  std::unique_ptr<ByteStream> source_;
  Filter filter_;
  bio::composite<boost::reference_wrapper<Filter>, StreamDevice> composite_;
};

}  // namespace

std::unique_ptr<ByteStream> decompress(std::unique_ptr<PeekStream> stored, const Decoding& decoding,
                                       Context& context) {
  if (decoding.codec == Codec::bgzf) return make_bgzf_stream(std::move(stored), decoding, context);
  const uint64_t offset = stored->position();
  return std::make_unique<Chain<DecompressionFilter>>(std::move(stored), decoding, offset, context);
}

std::unique_ptr<ByteStream> transcode(std::unique_ptr<PeekStream> wide, WideEncoding encoding,
                                      const std::string& name) {
  wide->skip(encoding.mark_bytes);
  return std::make_unique<Chain<TranscodingFilter>>(std::move(wide), encoding, name);
}

}  // namespace ladle
