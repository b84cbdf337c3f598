#pragma once

#include <algorithm>
#include <cassert>
#include <cstring>

#include "spill/spool.hpp"

namespace ladle {

/// Reads a spool from its start. It is buffered, so that taking a few bytes at a time is cheap.
class SpoolReader {
 public:
  static constexpr size_t kLongestFragment = Spool::kSegmentBytes / 4;

  explicit SpoolReader(const Spool& spool)
      : spool_(spool), buffer_(std::min<uint64_t>(spool.size(), Spool::kSegmentBytes)) {}

  bool at_end() const { return unread_.empty() && offset_ == spool_.size(); }

  /// Returns the next `size` bytes, which must exist. They are valid until the next call.
  std::string_view take(size_t size) {
    if (unread_.size() < size) refill();
    assert(unread_.size() >= size);
    const std::string_view fragment(unread_.data(), size);
    unread_.remove_prefix(size);
    return fragment;
  }

  template <class Value>
  Value take_value() {
    Value value;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

 private:
  void refill() {
    const size_t held = unread_.size();
    if (held > 0) std::memmove(buffer_.data(), unread_.data(), held);
    const size_t count = std::min<uint64_t>(buffer_.size() - held, spool_.size() - offset_);
    spool_.read_at(offset_, {buffer_.data() + held, count});
    offset_ += count;
    unread_ = {buffer_.data(), held + count};
  }

  const Spool& spool_;
  Buffer buffer_;
  uint64_t offset_ = 0;
  std::string_view unread_;
};

}  // namespace ladle
