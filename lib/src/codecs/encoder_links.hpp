#pragma once

#include <boost/iostreams/filtering_streambuf.hpp>
#include <string>
#include <string_view>

#include "base/thread_pool.hpp"

namespace ladle {

/// The interface through which a codec adds its filter to an encoding chain.
class EncoderLinks {
 public:
  static constexpr std::streamsize kBufferBytes = 32 * kKiB;
  static constexpr size_t kFrameBytes = 8 * 0xFF00;  // Whole BGZF blocks.
  /// The memory that `add_frames` holds for each thread.
  static constexpr size_t kFrameEncoderBytes = kFrameBytes + 2 * kBufferBytes;

  using CompressFrame = void (*)(std::string_view bytes, std::string& out);

  EncoderLinks(boost::iostreams::filtering_ostreambuf& chain, ThreadPool& pool, unsigned threads)
      : chain_(chain), pool_(pool), threads_(threads) {}

  template <class Filter>
  void add(const Filter& filter) {
    chain_.push(filter, kBufferBytes);
  }

  /// Adds a filter that compresses independent frames on several threads, and ends with an empty
  /// frame. The output does not depend on the number of threads.
  void add_frames(CompressFrame compress);

 private:
  boost::iostreams::filtering_ostreambuf& chain_;
  ThreadPool& pool_;
  unsigned threads_;
};

}  // namespace ladle
