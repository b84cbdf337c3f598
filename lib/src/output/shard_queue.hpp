#pragma once

#include <deque>
#include <optional>
#include <string>

#include "codecs/codec.hpp"
#include "codecs/encoding_chain.hpp"
#include "storage/byte_sink.hpp"

namespace ladle {

/// Takes the bytes of one file after another, and writes them in frames. The frames are compressed
/// in parallel, whether they belong to one large file or to many small ones.
class ShardQueue {
 public:
  /// `codec` may be null. `siblings` is the number of outputs, including this one, that share one
  /// stage's buffer memory.
  ShardQueue(const Codec* codec, Context& context, size_t siblings);

  /// Directs the following bytes to `file`, which must outlive the next `flush`.
  void begin_file(ByteSink& file);
  void append(std::string_view bytes);
  /// Ends the current file. ByteSink::set_aside is called on it once its frames are written.
  void end_file();

  /// Writes all buffered frames.
  void flush();

 private:
  struct Frame {
    ByteSink* file;
    std::string bytes = {};
    std::string members = {};  // The bytes after compression.
    bool ends_file = false;
    std::optional<ThreadPool::Handle> thread = {};  // Last, so that the thread ends first.
  };

  /// Compresses a frame, on another thread if there is one.
  void submit(Frame& frame);
  /// Returns the emptied buffer of the frame that it wrote.
  std::string write_oldest();
  void write_into_one_member(const Frame& frame);
  void compress(Frame& frame) const;

  const Codec* codec_;
  Context& context_;
  unsigned threads_;
  std::optional<EncodingChain> encoder_;
  std::deque<Frame> frames_;  // The last one is being filled.
};

}  // namespace ladle
