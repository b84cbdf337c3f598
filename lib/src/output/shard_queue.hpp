#pragma once

#include <string>
#include <vector>

#include "codecs/codec.hpp"
#include "storage/byte_sink.hpp"

namespace ladle {

/// Takes the bytes of one file after another, and writes them in frames. Those are compressed on
/// all threads, whether they belong to one large file or to many small ones.
class ShardQueue {
 public:
  /// `codec` may be null. `siblings` outputs, this among them, share one stage's room for buffers.
  ShardQueue(const Codec* codec, Context& context, size_t siblings);

  /// The bytes from now on are that file's, which must outlive the next `flush`.
  void begin_file(ByteSink& file);
  void append(std::string_view bytes);
  /// The file is set aside once its frames are written.
  void end_file();

  /// Writes all that is held. No file may be open.
  void flush();

 private:
  struct Frame {
    ByteSink* file;
    std::string bytes = {};
    bool ends_file = false;
  };

  void begin_frame(ByteSink& file);
  void compress(Frame& frame) const;

  const Codec* codec_;
  Context& context_;
  unsigned threads_;
  std::vector<Frame> frames_;
  size_t held_bytes_ = 0;
};

}  // namespace ladle
