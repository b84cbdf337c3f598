#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "base/buffer.hpp"
#include "storage/resources.hpp"

namespace ladle {

/// Bytes that are appended and later read back: in memory up to a limit, then in a scratch file.
class Spool {
 public:
  static constexpr size_t kSegmentBytes = 256 * kKiB;

  /// The spool may hold one segment in memory even if `memory` is smaller than that.
  Spool(const Resources& resources, uint64_t memory);

  uint64_t size() const { return size_; }
  /// How many bytes the spool holds without a scratch file.
  uint64_t capacity() const {
    return std::max<uint64_t>(round_down(memory_, kSegmentBytes), kSegmentBytes);
  }

  void append(std::string_view bytes) {
    if (bytes.size() >= room_.size()) return append_across_segments(bytes);
    room_ = room_.subspan(bytes.copy(room_.data(), bytes.size()));
    size_ += bytes.size();
  }

  template <class Value>
  void append_value(const Value& value) {
    append({reinterpret_cast<const char*>(&value), sizeof value});
  }

  void clear();

  /// Fills `out` with bytes that were appended. Thread-safe while nothing is being appended.
  void read_at(uint64_t offset, std::span<char> out) const;

  /// Returns the value with that index. The spool must hold only values of this type.
  template <class Value>
  Value value_at(uint64_t index) const {
    Value value;
    read_at(index * sizeof value, {reinterpret_cast<char*>(&value), sizeof value});
    return value;
  }

  /// Passes the `size` bytes at `offset` to `consume`, in pieces.
  void replay(uint64_t offset, uint64_t size,
              const std::function<void(std::string_view)>& consume) const;

 private:
  void append_across_segments(std::string_view bytes);
  void make_room();
  void grow_first_segment();
  void spill();

  const Resources* resources_;
  uint64_t memory_;
  File file_;
  uint64_t spilled_ = 0;          // The number of leading bytes that are in the file.
  std::vector<Buffer> segments_;  // The remaining bytes.
  std::span<char> room_;          // The free space in the last segment.
  uint64_t size_ = 0;
};

}  // namespace ladle
