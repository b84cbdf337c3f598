#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "base/thread_pool.hpp"
#include "codecs/codec.hpp"

namespace ladle {

/// A Boost.Iostreams chain that compresses.
class EncodingChain {
 public:
  EncodingChain(const Codec& codec, ThreadPool& pool, unsigned threads,
                std::function<void(std::string_view)> sink);
  EncodingChain(const EncodingChain&) = delete;
  EncodingChain& operator=(const EncodingChain&) = delete;
  /// If `finish` was not called, the data is left without a proper end, so that nobody mistakes it
  /// for complete.
  ~EncodingChain();

  void write(std::string_view bytes);
  void finish();

 private:
  struct Links;
  std::unique_ptr<Links> links_;
};

}  // namespace ladle
