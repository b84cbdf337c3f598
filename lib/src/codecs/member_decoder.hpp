#pragma once

#include <string>

#include "codecs/decoding_chain.hpp"
#include "codecs/intake.hpp"

namespace ladle {

/// Decodes any number of members, starting at a restart point. Members may be padded with zeros, as
/// on a tape. Throws InputError.
class MemberDecoder {
 public:
  MemberDecoder(const Decoding& decoding, Context& context);

  /// Returns the number of bytes written to `out`, or 0 if more input is needed.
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
