#include "index/span_checksums.hpp"

#include <xxhash.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace ladle {

uint64_t chain_checksum(uint64_t before, std::string_view stretch) {
  return XXH3_64bits_withSeed(stretch.data(), stretch.size(), before);
}

void SpanChecksums::append(std::string_view bytes) {
  // The buffer is compacted only when that moves no more bytes than it drops.
  if (chained_ >= unchained_bytes()) held_.erase(0, std::exchange(chained_, 0));
  held_ += bytes;
  while (unchained_bytes() >= kLag + kStretchBytes) chain(kStretchBytes);
}

uint64_t SpanChecksums::end_span(uint64_t offset) {
  if (offset < offset_ || offset > offset_ + unchained_bytes()) {
    throw std::logic_error("a span ends outside of the bytes that are held");
  }
  while (offset_ < offset) chain(std::min<uint64_t>(kStretchBytes, offset - offset_));
  return std::exchange(checksum_, 0);
}

void SpanChecksums::chain(size_t bytes) {
  checksum_ = chain_checksum(checksum_, std::string_view(held_).substr(chained_, bytes));
  chained_ += bytes;
  offset_ += bytes;
}

}  // namespace ladle
