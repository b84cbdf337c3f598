#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "base/units.hpp"

namespace ladle::parquet {

/// A set of rows in one row group. It stores one bit for each row from its first member to its
/// last.
class RowSet {
 public:
  static constexpr uint64_t kNone = UINT64_MAX;

  /// Rows must be added in ascending order.
  void add(uint64_t row) {
    if (count_++ == 0) first_ = row;
    end_ = row + 1;
    const uint64_t bit = row - first_;
    if (bit / 64 >= words_.size()) words_.resize(bit / 64 + 1);
    words_[bit / 64] |= uint64_t{1} << bit % 64;
  }

  uint64_t count() const { return count_; }
  /// One past the last row in the set.
  uint64_t end() const { return end_; }

  bool has(uint64_t row) const {
    return row >= first_ && row < end_ &&
           (words_[(row - first_) / 64] >> (row - first_) % 64 & 1) != 0;
  }

  /// Returns the first member in [from, to), or kNone.
  uint64_t first_in(uint64_t from, uint64_t to) const {
    to = std::min(to, end_);
    for (uint64_t row = std::max(from, first_); row < to;) {
      const uint64_t bit = row - first_;
      if (const uint64_t rest = words_[bit / 64] >> bit % 64) {
        row += static_cast<uint64_t>(std::countr_zero(rest));
        return row < to ? row : kNone;
      }
      row += 64 - bit % 64;
    }
    return kNone;
  }

  /// Returns one past the last member in [from, to). That range must contain a member.
  uint64_t end_in(uint64_t from, uint64_t to) const {
    for (uint64_t end = std::min(to, end_); end > from;) {
      const uint64_t bit = end - 1 - first_;
      if (const uint64_t earlier = words_[bit / 64] & low_bits(bit % 64 + 1)) {
        return first_ + round_down(bit, 64) + static_cast<uint64_t>(std::bit_width(earlier));
      }
      end -= bit % 64 + 1;
    }
    return from;
  }

 private:
  std::vector<uint64_t> words_;
  uint64_t first_ = 0;
  uint64_t end_ = 0;
  uint64_t count_ = 0;
};

}  // namespace ladle::parquet
