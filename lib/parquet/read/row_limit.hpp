#pragma once

#include <string>

#include "parquet/read/parquet_file.hpp"

namespace ladle::parquet {

/// A row is held whole, in several copies. Its lists may be far larger than their pages, so their
/// size is held against the budget.
class RowLimit {
 public:
  explicit RowLimit(const ParquetFile& file);

  uint64_t most_bytes() const { return most_bytes_; }
  /// Throws UsageError, with the memory that it needs, if a row's lists are over the limit.
  void check(uint64_t bytes) const {
    if (bytes > most_bytes_) refuse(bytes);
  }

 private:
  [[noreturn]] void refuse(uint64_t bytes) const;

  const ParquetFile& file_;
  uint64_t most_bytes_;
};

/// One row's entries of a leaf in a list, while they are gathered. Past the limit they are only
/// counted, so that the refusal can say what the whole row needs.
class GrowingSlice {
 public:
  uint64_t size() const { return size_; }
  /// All of them, if `size` is within the limit.
  std::string_view bytes() const { return bytes_; }

  /// Room for that many more, or null past the limit.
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
