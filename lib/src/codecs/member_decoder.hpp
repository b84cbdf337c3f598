#pragma once

#include <string>

#include "codecs/decoding_chain.hpp"
#include "codecs/intake.hpp"

namespace ladle {

/// Decodes any number of members, from a restart point on. Zeros may pad them, as on a tape.
/// Throws InputError.
class MemberDecoder {
 public:
  MemberDecoder(const Decoding& decoding, Context& context);

  /// The number of bytes put into `out`; 0 if it needs more input.
  size_t decode(StoredBytes& stored, std::span<char> out, bool is_all_input = false);

  /// Call it when there is no more input.
  void finish(const StoredBytes& stored) const;

  uint64_t window_bytes() const { return decoder_->window_bytes(); }
  bool is_inside_member() const { return in_member_; }

 private:
  bool begin_member(StoredBytes& stored);
  bool step(StoredBytes& stored, std::span<char>& out);
  void check_window() const;

  const Codec& codec_;
  std::string name_;
  Context& context_;
  RestartLog* log_;
  uint64_t* window_bytes_;
  bool works_ahead_;
  std::unique_ptr<Decoder> decoder_;
  bool in_member_;
  uint64_t first_decoded_;
  uint64_t decoded_;
};

}  // namespace ladle
