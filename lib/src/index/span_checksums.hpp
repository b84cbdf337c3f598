#pragma once

#include <string>
#include <string_view>

#include "base/units.hpp"

namespace ladle {

/// A span's checksum is chained over stretches of this size, so that it can be read in them.
constexpr size_t kStretchBytes = 64 * kKiB;

/// Of a span through `stretch`, given that of the stretches before it, or 0.
uint64_t chain_checksum(uint64_t before, std::string_view stretch);

/// Works out the checksums of a file's spans as its bytes go by. A decoder finds a span's end only
/// after it has read past it, so the latest bytes are held back.
class SpanChecksums {
 public:
  /// More than the buffers between a file and its decoder hold.
  static constexpr size_t kLag = 768 * kKiB;

  void append(std::string_view bytes);

  /// Returns the checksum of the span that ends at `offset`, where the next one begins. That must
  /// be within the last kLag bytes.
  uint64_t end_span(uint64_t offset);

 private:
  uint64_t unchained_bytes() const { return held_.size() - chained_; }
  void chain(size_t bytes);

  std::string held_;
  size_t chained_ = 0;   // Of those.
  uint64_t offset_ = 0;  // In the file, of the first byte that is not chained.
  uint64_t checksum_ = 0;
};

}  // namespace ladle
