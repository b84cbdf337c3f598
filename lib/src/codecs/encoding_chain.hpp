#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "base/thread_pool.hpp"
#include "codecs/codec.hpp"

namespace ladle {

/// A Boost.Iostreams chain that compresses. gzip is written as BGZF and zstd as many frames: both
/// open with the standard tools, are made on several threads, and can be entered in the middle.
/// The frames do not depend on the number of threads.
class EncodingChain {
 public:
  /// What a chain holds between calls, for each of its threads.
  static size_t bytes_per_thread(Codec codec);

  EncodingChain(Codec codec, ThreadPool& pool, unsigned threads,
                std::function<void(std::string_view)> sink);
  EncodingChain(const EncodingChain&) = delete;
  EncodingChain& operator=(const EncodingChain&) = delete;
  /// Without `finish`, the data gets no proper end, so that nobody takes it for complete.
  ~EncodingChain();

  void write(std::string_view bytes);
  void finish();

 private:
  struct Links;
  std::unique_ptr<Links> links_;
};

}  // namespace ladle
