#pragma once

#include <string>

#include "codecs/decoder.hpp"
#include "codecs/intake.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Decodes any number of members, from a restart point on. Zeros may pad them, as on a tape.
class MemberReader {
 public:
  /// `log` may be null. With one, gzip is decoded by zlib, which is slower than ISA-L but can stop
  /// between blocks.
  MemberReader(Codec codec, std::string name, const RestartPoint& start, Context& context,
               RestartLog* log);

  /// At least one byte, or none at the end. Throws InputError.
  size_t read(ByteStream& stored, std::span<char> out);

  /// Whether stored bytes have been read that are not decoded yet.
  bool has_input() const { return in_member_ && !intake_.unused.empty(); }

 private:
  bool begin_member(ByteStream& stored);
  void step(ByteStream& stored, std::span<char>& out);
  void check_window() const;

  Codec codec_;
  std::string name_;
  Context& context_;
  RestartLog* log_;
  Intake intake_;
  std::unique_ptr<Decoder> decoder_;
  bool in_member_;
  uint64_t first_decoded_;
  uint64_t decoded_;
};

}  // namespace ladle
