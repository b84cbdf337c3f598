#include "io/codecs/decoding_chain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/iostreams/concepts.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <cstring>
#include <functional>
#include <utility>

#include "base/text.hpp"
#include "io/codecs/bgzf.hpp"
#include "io/codecs/decoder.hpp"

namespace ladle {
namespace {

namespace bio = boost::iostreams;

constexpr std::streamsize kLinkBytes = 128 * kKiB;  // Boost's default is 128 bytes.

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

/// Reads whatever has arrived, where `sgetn` would wait for all that is asked for.
size_t read_some(std::streambuf& link, std::span<char> out) {
  if (link.sgetc() == std::streambuf::traits_type::eof()) return 0;
  const auto size = std::min(link.in_avail(), static_cast<std::streamsize>(out.size()));
  return static_cast<size_t>(link.sgetn(out.data(), size));
}

/// A filter's input that it has not used yet.
struct Intake {
  /// False at the end.
  bool read_more(std::streambuf& link) {
    if (!unused.empty()) std::memmove(buffer.data(), unused.data(), unused.size());
    const size_t got = read_some(link, buffer.as<char>().subspan(unused.size()));
    unused = {buffer.data(), unused.size() + got};
    end += got;
    return got > 0;
  }

  uint64_t offset() const { return end - unused.size(); }

  uint64_t end = 0;
  Buffer buffer{kLinkBytes};
  std::string_view unused = {};
};

/// Decodes any number of members. Zeros may pad them, as on a tape.
class DecompressionFilter : public bio::multichar_input_filter {
 public:
  DecompressionFilter(Codec codec, std::string name, uint64_t offset, uint64_t memory)
      : codec_(codec), name_(std::move(name)), memory_(memory), intake_{offset} {}

  std::streamsize read(std::streambuf& link, char* data, std::streamsize size) {
    std::span<char> out(data, static_cast<size_t>(size));
    while (out.data() == data && (in_member_ || begin_member(link))) {
      const size_t unused = intake_.unused.size();
      try {
        in_member_ = !decoder_->decode(intake_.unused, out);
      } catch (const CorruptData& error) {
        throw_corrupt(name_, codec_, intake_.offset(), error.what());
      }
      const bool stuck = in_member_ && out.data() == data && intake_.unused.size() == unused;
      if (stuck && !intake_.read_more(link)) throw_truncated(name_, codec_, intake_.end);
    }
    const auto count = static_cast<size_t>(out.data() - data);
    check_window(decoded_ += count);
    return or_end(count);
  }

 private:
  bool begin_member(std::streambuf& link) {
    do {
      std::string_view& unused = intake_.unused;
      unused.remove_prefix(std::min(unused.find_first_not_of('\0'), unused.size()));
    } while (intake_.unused.empty() && intake_.read_more(link));
    if (intake_.unused.empty()) return false;
    decoder_->begin();
    return in_member_ = true;
  }

  void check_window(uint64_t decoded) const {
    constexpr uint64_t kAllowance = 10 * kMiB;  // Enough for xz -6 and zstd -19 at any budget.
    const uint64_t window = decoder_->window_bytes();
    if (std::min(window, decoded) <= memory_ / 4 + kAllowance) return;
    throw InputError(fmt::format("{}: its {} window of {} needs --memory {}M or more", name_,
                                 name_of(codec_), readable_size(window),
                                 divide_up((window - kAllowance) * 4, kMiB)));
  }

  Codec codec_;
  std::string name_;
  uint64_t memory_;
  Intake intake_;
  std::unique_ptr<Decoder> decoder_ = Decoder::create(codec_);
  bool in_member_ = false;
  uint64_t decoded_ = 0;
};

class TranscodingFilter : public bio::multichar_input_filter {
 public:
  TranscodingFilter(WideEncoding encoding, const std::string& name) : transcoder_(encoding, name) {}

  std::streamsize read(std::streambuf& link, char* data, std::streamsize size) {
    std::span<char> out(data, static_cast<size_t>(size));
    do {
      if (!intake_.unused.empty()) transcoder_.convert(intake_.unused, out);
    } while (out.data() == data && intake_.read_more(link));
    if (out.data() == data && !intake_.unused.empty()) transcoder_.throw_truncated();
    return or_end(static_cast<size_t>(out.data() - data));
  }

 private:
  Transcoder transcoder_;
  Intake intake_;
};

/// The chain is read through its stream buffer: a std::istream would swallow the exceptions.
template <class Filter>
class Chain final : public ByteStream {
 public:
  template <class... Arguments>
  explicit Chain(std::unique_ptr<ByteStream> source, Arguments&&... arguments)
      : source_(std::move(source)), filter_(std::forward<Arguments>(arguments)...) {
    chain_.push(boost::ref(filter_), kLinkBytes);
    chain_.push(StreamDevice(*source_), kLinkBytes);
  }

  size_t read(std::span<char> out) override { return read_some(chain_, out); }
  void interrupt() override { source_->interrupt(); }
  bool is_ready(std::chrono::milliseconds within) override {
    return chain_.in_avail() > 0 || source_->is_ready(within);
  }

 private:
  std::unique_ptr<ByteStream> source_;
  Filter filter_;
  bio::filtering_istreambuf chain_;
};

}  // namespace

std::unique_ptr<ByteStream> decompress(std::unique_ptr<PeekStream> stored, Codec codec,
                                       const std::string& name, Context& context,
                                       unsigned threads) {
  if (codec == Codec::bgzf) return make_bgzf_stream(std::move(stored), name, context, threads);
  const uint64_t offset = stored->position();
  return std::make_unique<Chain<DecompressionFilter>>(std::move(stored), codec, name, offset,
                                                      context.memory());
}

std::unique_ptr<ByteStream> transcode(std::unique_ptr<PeekStream> wide, WideEncoding encoding,
                                      const std::string& name) {
  wide->skip(encoding.mark_bytes);
  return std::make_unique<Chain<TranscodingFilter>>(std::move(wide), encoding, name);
}

}  // namespace ladle
