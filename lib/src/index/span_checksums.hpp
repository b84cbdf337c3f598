#pragma once

#include <string>
#include <string_view>

#include "base/units.hpp"

namespace ladle {

/// A span's checksum is chained over stretches of this size, so that a span can be read and checked
/// one stretch at a time.
constexpr size_t kStretchBytes = 64 * kKiB;

/// Returns the checksum of a span up to the end of `stretch`. `before` is the checksum up to the
/// start of `stretch`, or 0 for the first stretch.
uint64_t chain_checksum(uint64_t before, std::string_view stretch);

/// Computes the checksums of a file's spans while the file is read. A decoder finds the end of a
/// span only after it has read past that end, so the most recent bytes are buffered, not yet
/// hashed.
class SpanChecksums {
 public:
  /// The number of bytes that stay unhashed. It exceeds the size of all buffers between a file and
  /// its decoder.
  static constexpr size_t kLag = 768 * kKiB;

  void append(std::string_view bytes);

  /// Returns the checksum of the span that ends at `offset`, and begins the next span there.
  /// `offset` must be within the last kLag bytes.
  uint64_t end_span(uint64_t offset);

 private:
  uint64_t unchained_bytes() const { return held_.size() - chained_; }
  void chain(size_t bytes);

  std::string held_;
  size_t chained_ = 0;   // The number of bytes at the start of held_ that are already hashed.
  uint64_t offset_ = 0;  // The file offset of the first byte that is not yet hashed.
  uint64_t checksum_ = 0;
};

}  // namespace ladle
