#include "io/codecs/decoding_chain.hpp"

#include <algorithm>
#include <boost/iostreams/concepts.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <utility>

#include "io/codecs/bgzf.hpp"
#include "io/codecs/member_reader.hpp"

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

/// The link below a filter.
class LinkStream final : public ByteStream {
 public:
  explicit LinkStream(std::streambuf& link) : link_(link) {}
  size_t read(std::span<char> out) override { return read_some(link_, out); }

 private:
  std::streambuf& link_;
};

class DecompressionFilter : public bio::multichar_input_filter {
 public:
  DecompressionFilter(const Decoding& decoding, uint64_t offset, Context& context)
      : members_(decoding.codec, decoding.name, {decoding.decoded_before, offset}, context,
                 decoding.log) {}

  std::streamsize read(std::streambuf& link, char* data, std::streamsize size) {
    LinkStream stored(link);
    // Little at first, since of many files only the head is wanted.
    step_ = std::min(2 * step_, static_cast<size_t>(size));
    return or_end(members_.read(stored, {data, step_}));
  }

 private:
  MemberReader members_;
  size_t step_ = 8 * kKiB;
};

class TranscodingFilter : public bio::multichar_input_filter {
 public:
  TranscodingFilter(WideEncoding encoding, const std::string& name) : transcoder_(encoding, name) {}

  std::streamsize read(std::streambuf& link, char* data, std::streamsize size) {
    std::span<char> out(data, static_cast<size_t>(size));
    LinkStream wide(link);
    do {
      if (!intake_.unused.empty()) transcoder_.convert(intake_.unused, out);
    } while (out.data() == data && intake_.read_more(wide));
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
    chain_.push(boost::ref(filter_), 4 * kLinkBytes);  // ISA-L copies its window at every call.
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
