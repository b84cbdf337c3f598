#pragma once

#include <algorithm>
#include <string_view>

#include "base/buffer.hpp"
#include "parquet/page_header.hpp"
#include "parquet/thrift.hpp"
#include "storage/byte_source.hpp"

namespace ladle::parquet {

/// A reader for small reads that depend on each other, such as reads of page headers. It reads
/// whole blocks, and caches the result of the last read.
class MetadataReader {
 public:
  /// Each read fetches at least `least_read` bytes, but does not read ahead past `likely_end`.
  MetadataReader(const RangeReader& ranges, uint64_t file_size, Meter& meter,
                 uint64_t least_read = 0, uint64_t likely_end = UINT64_MAX)
      : ranges_(ranges),
        file_size_(file_size),
        meter_(meter),
        least_read_(least_read),
        likely_end_(likely_end) {}

  /// Returns at least `size` bytes from `offset`, or all bytes up to the end of the file. The
  /// result is valid until the next call.
  std::string_view from(uint64_t offset, uint64_t size) {
    const uint64_t end = std::min(offset + size, file_size_);
    if (offset >= end) return {};
    if (offset < begin_ || end > end_) {
      const uint64_t ample_end = std::max(end, std::min(offset + least_read_, likely_end_));
      read(round_down(offset, kPageSize), round_up(ample_end, kPageSize));
    }
    return {buffer_.data() + (offset - begin_), end_ - offset};
  }

 private:
  void read(uint64_t begin, uint64_t end) {
    if (buffer_.size() < end - begin) buffer_ = Buffer(end - begin);
    begin_ = end_ = begin;
    const uint64_t present = std::min(end, file_size_) - begin;
    ranges_.read({begin, buffer_.data(), round_up(present, ranges_.alignment()), present}, meter_);
    end_ += present;
  }

  const RangeReader& ranges_;
  uint64_t file_size_;
  Meter& meter_;
  uint64_t least_read_;
  uint64_t likely_end_;
  Buffer buffer_;
  uint64_t begin_ = 0;
  uint64_t end_ = 0;
};

/// Throws Damaged.
inline PageHeader header_at(uint64_t offset, MetadataReader& reader) {
  constexpr uint64_t kLongestHeader = 16 * kMiB;  // Statistics can make a header long.
  for (uint64_t size = 1;;) {
    const std::string_view bytes = reader.from(offset, size);
    try {
      return PageHeader::parse(bytes);
    } catch (const thrift::Cut&) {
      if (bytes.size() < size || size == kLongestHeader) throw;
      size = std::min<uint64_t>(4 * bytes.size(), kLongestHeader);
    }
  }
}

}  // namespace ladle::parquet
