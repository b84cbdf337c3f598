#pragma once

#include <string>

#include "parquet/read/parquet_file.hpp"

namespace ladle::parquet {

/// Limits the size of one row's lists. A row is held whole in memory, in several copies. Its lists
/// may be far larger than their encoded pages, so their size is checked against the budget.
class RowLimit {
 public:
  explicit RowLimit(const ParquetFile& file);

  uint64_t most_bytes() const { return most_bytes_; }
  /// If a row's lists exceed the limit, throws a UsageError that says how much memory the row
  /// needs.
  void check(uint64_t bytes) const {
    if (bytes > most_bytes_) refuse(bytes);
  }

 private:
  [[noreturn]] void refuse(uint64_t bytes) const;

  const ParquetFile& file_;
  uint64_t most_bytes_;
};

/// Collects one row's entries for a leaf inside a list. Past the limit the bytes are only counted,
/// so that the error can say how much memory the whole row needs.
class GrowingSlice {
 public:
  uint64_t size() const { return size_; }
  /// Complete only if size() is within the limit.
  std::string_view bytes() const { return bytes_; }

  /// Returns room for `count` more bytes, or null once the limit is exceeded.
  char* extend(size_t count, const RowLimit& limit) {
    size_ += count;
    if (size_ > limit.most_bytes()) return nullptr;
    bytes_.resize(size_);
    return bytes_.data() + size_ - count;
  }

  void append(const GrowingSlice& more, const RowLimit& limit) {
    if (char* const room = extend(more.size_, limit)) more.bytes_.copy(room, more.size_);
  }

  void clear() {
    bytes_.clear();
    size_ = 0;
  }

 private:
  std::string bytes_;
  uint64_t size_ = 0;
};

}  // namespace ladle::parquet
