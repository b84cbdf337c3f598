#include "codecs/encoding_chain.hpp"

#include <boost/iostreams/concepts.hpp>
#include <exception>
#include <utility>
#include <vector>

#include "codecs/encoder_links.hpp"

namespace ladle {
namespace {

namespace bio = boost::iostreams;

constexpr size_t kFrameBytes = EncoderLinks::kFrameBytes;

/// Collects one frame of input for each thread, and then compresses these frames in parallel.
class FrameFilter : public bio::multichar_output_filter {
 public:
  using Compress = EncoderLinks::CompressFrame;

  FrameFilter(Compress compress, ThreadPool& pool, unsigned threads)
      : compress_(compress), pool_(&pool), threads_(threads) {}

  template <class Sink>
  std::streamsize write(Sink& next, const char* data, std::streamsize size) {
    const size_t capacity = threads_ * kFrameBytes;
    for (std::string_view bytes(data, static_cast<size_t>(size)); !bytes.empty();) {
      const std::string_view part = bytes.substr(0, capacity - pending_.size());
      bytes.remove_prefix(part.size());
      pending_.reserve(capacity);
      pending_ += part;
      if (pending_.size() == capacity) write_frames(next, threads_);
    }
    return size;
  }

  template <class Sink>
  void close(Sink& next) {
    write_frames(next, divide_up(pending_.size(), kFrameBytes));
    write_frames(next, 1);
  }

 private:
  template <class Sink>
  void write_frames(Sink& next, size_t count) {
    std::vector<std::string> frames(count);
    pool_->for_each(threads_, count, [&](size_t i) {
      compress_(std::string_view(pending_).substr(i * kFrameBytes, kFrameBytes), frames[i]);
    });
    pending_.clear();
    for (const std::string& frame : frames) {
      bio::write(next, frame.data(), static_cast<std::streamsize>(frame.size()));
    }
  }

  Compress compress_;
  ThreadPool* pool_;
  unsigned threads_;
  std::string pending_;
};

/// Stores the sink's first exception, because Boost swallows exceptions while it closes a chain.
struct SinkDevice : bio::sink {
  std::streamsize write(const char* data, std::streamsize size) {
    try {
      if (consume && !error) consume({data, static_cast<size_t>(size)});
    } catch (...) {
      error = std::current_exception();
    }
    return size;
  }

  void check() const {
    if (error) std::rethrow_exception(error);
  }

  std::function<void(std::string_view)> consume;
  std::exception_ptr error;
};

}  // namespace

struct EncodingChain::Links {
  SinkDevice sink;
  bio::filtering_ostreambuf chain;
};

void EncoderLinks::add_frames(CompressFrame compress) {
  add(FrameFilter(compress, pool_, threads_));
}

EncodingChain::EncodingChain(const Codec& codec, ThreadPool& pool, unsigned threads,
                             std::function<void(std::string_view)> sink)
    : links_(std::make_unique<Links>()) {
  bio::filtering_ostreambuf& chain = links_->chain;
  EncoderLinks links(chain, pool, threads);
  codec.add_encoder(links);
  links_->sink.consume = std::move(sink);
  chain.push(boost::ref(links_->sink), EncoderLinks::kBufferBytes);
}

EncodingChain::~EncodingChain() {
  links_->sink.consume = nullptr;
}

void EncodingChain::write(std::string_view bytes) {
  links_->chain.sputn(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  links_->sink.check();
}

void EncodingChain::finish() {
  links_->chain.strict_sync();  // Unlike closing, this lets a filter's exception through.
  links_->chain.pop();
  links_->sink.check();
}

}  // namespace ladle
