#pragma once

#include <span>
#include <string_view>

#include "codecs/restart_point.hpp"
#include "ladle/error.hpp"

namespace ladle {

/// The compressed data is corrupt. `what()` is a short description, often the library's own.
class CorruptData : public InputError {
 public:
  using InputError::InputError;
};

/// The compressed data is valid, but cannot be decoded here. `what()` says why, and what to do.
class UndecodableData : public InputError {
 public:
  using InputError::InputError;
};

/// Decodes the members of a compressed file, one after another.
///
/// The subclasses wrap the C libraries because Boost's own filters fall short: they accept
/// truncated zstd, stop at padding or at a second stream, and cap the window.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// Gets ready for a member.
  virtual void begin() = 0;

  /// Advances `in` and `out` past the bytes that were read and written. Returns true once the
  /// member has ended and its checksum is right. Throws CorruptData or UndecodableData.
  virtual bool decode(std::string_view& in, std::span<char>& out) = 0;

  /// The memory reserved for the member's window, which is touched only as the output grows.
  virtual uint64_t window_bytes() const { return 0; }

  /// Whether decoding could later resume at this place inside the member, from the state that
  /// `save` stores in a restart point.
  virtual bool is_between_blocks() const { return false; }
  virtual void save(RestartPoint& /*point*/) {}
};

}  // namespace ladle
