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
  size_t decode(Intake& stored, std::span<char> out);

  /// Call it when there is no more input.
  void finish(const Intake& stored) const;

  bool is_inside_member() const { return in_member_; }

 private:
  bool begin_member(Intake& stored);
  bool step(Intake& stored, std::span<char>& out);
  void check_window() const;

  const Codec& codec_;
  std::string name_;
  Context& context_;
  RestartLog* log_;
  std::unique_ptr<Decoder> decoder_;
  bool in_member_;
  uint64_t first_decoded_;
  uint64_t decoded_;
};

}  // namespace ladle
