#include "codecs/encoding_chain.hpp"

#include <zstd.h>

#include <algorithm>
#include <boost/iostreams/concepts.hpp>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <exception>
#include <new>
#include <utility>
#include <vector>

#include "codecs/bgzf.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

namespace bio = boost::iostreams;

constexpr std::streamsize kLinkBytes = 32 * kKiB;
constexpr size_t kFrameBytes = 8 * 0xFF00;  // Whole BGZF blocks.
constexpr uint32_t kXzPreset = 0;           // The usual preset needs 94 MiB, whatever the budget.

void append_zstd_frame(std::string_view bytes, std::string& out) {
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                     &ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  const size_t start = out.size();
  out.resize(start + ZSTD_compressBound(bytes.size()));
  const size_t size = ZSTD_compress2(context.get(), out.data() + start, out.size() - start,
                                     bytes.data(), bytes.size());
  if (ZSTD_isError(size) != 0) throw Error(std::string("zstd: ") + ZSTD_getErrorName(size));
  out.resize(start + size);
}

/// Compresses independent frames, one for each thread at a time, and ends with an empty one.
class FrameFilter : public bio::multichar_output_filter {
 public:
  using Compress = void (*)(std::string_view, std::string&);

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

/// Keeps the sink's first error, because Boost swallows those that it meets while closing.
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

size_t EncodingChain::bytes_per_thread(Codec codec) {
  if (codec == Codec::none) return 0;
  return codec == Codec::xz || codec == Codec::bzip2 ? 9 * kMiB : kFrameBytes + 2 * kLinkBytes;
}

EncodingChain::EncodingChain(Codec codec, ThreadPool& pool, unsigned threads,
                             std::function<void(std::string_view)> sink)
    : links_(std::make_unique<Links>()) {
  bio::filtering_ostreambuf& chain = links_->chain;
  if (codec == Codec::bzip2) {
    chain.push(bio::bzip2_compressor(bio::bzip2_params(), kLinkBytes), kLinkBytes);
  } else if (codec == Codec::xz) {
    chain.push(bio::lzma_compressor(bio::lzma_params(kXzPreset), kLinkBytes), kLinkBytes);
  } else {
    chain.push(
        FrameFilter(codec == Codec::zstd ? append_zstd_frame : append_bgzf_blocks, pool, threads),
        kLinkBytes);
  }
  links_->sink.consume = std::move(sink);
  chain.push(boost::ref(links_->sink), kLinkBytes);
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
