#pragma once

#include <string>
#include <string_view>

#include "base/units.hpp"

namespace ladle {

/// Where decoding can begin: at a member or frame, or between two deflate blocks.
struct RestartPoint {
  uint64_t decoded_offset = 0;
  /// The offset of the first whole byte.
  uint64_t stored_offset = 0;

  // Inside a gzip member, a block starts with some bits of the previous byte, and may refer back to
  // the last 32 KiB of output.
  bool is_inside_member = false;
  uint8_t bit_count = 0;
  uint8_t bits = 0;
  std::string window = {};
};

/// Receives the restart points, in order, as a file is decoded. It is called on the decoding
/// threads, one call at a time.
class RestartLog {
 public:
  virtual ~RestartLog() = default;

  /// Receives all the bytes of the file, in order. Each byte comes before any point that follows
  /// it.
  virtual void note_stored(std::string_view bytes) = 0;
  /// Called before `add`, so that the window is copied only for a point that is wanted.
  virtual bool wants(const RestartPoint& point) = 0;
  virtual void add(const RestartPoint& point) = 0;
  /// Receives the amount of memory that a member's decoder needed.
  virtual void note_window(uint64_t bytes) = 0;

  void offer(const RestartPoint& point) {
    if (wants(point)) add(point);
  }
};

}  // namespace ladle
