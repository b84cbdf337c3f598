#pragma once

#include <bitset>

#include "readers/population.hpp"

namespace ladle {

/// Records where the keys' salted hashes fall in their range, in order to detect a reused seed. A
/// selection by key takes one interval of the range. If its output is sampled again with the same
/// seed, the rest of the range is empty.
class KeySpread {
 public:
  /// A key marks one bin however many records it has, so a frequent key counts like any other.
  void add(uint64_t salted_hash) { is_taken_[salted_hash >> (64 - kBits)] = true; }

  void add(const KeySpread& other) { is_taken_ |= other.is_taken_; }

  /// Whether there is a gap so wide that random hashes would leave it less than once in a million
  /// times.
  bool has_unlikely_gap() const;
  /// Throws InputError if there is such a gap, unless the options allow it. It does nothing for a
  /// population that stands in for some of the records.
  void refuse_reused_seed(const Population& population) const;

  /// The bins that are taken, as bytes that `decode` reads.
  std::string encode() const;
  static KeySpread decode(std::string_view bytes);

 private:
  static constexpr unsigned kBits = 16;

  std::bitset<size_t{1} << kBits> is_taken_;
};

}  // namespace ladle
