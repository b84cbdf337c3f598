#pragma once

#include <arrow/type.h>
#include <parquet/column_writer.h>

#include <atomic>
#include <unordered_set>

#include "base/mutex.hpp"
#include "translate.hpp"

namespace ladle::parquet {

/// A leaf that Arrow reads as categories, while it is written. Their order is that of the leaf's
/// dictionary, and their indices may have as few as 8 bits. Thread-safe.
class Categories {
 public:
  Categories(const arrow::DictionaryType& type, std::span<const std::string> known);

  /// Puts the known ones into the dictionary, before any value.
  void begin(arrow_parquet::ColumnWriter& writer) const;
  void add(std::span<const std::string_view> values);

  /// As those of several files may.
  bool outgrow_indices() const { return outgrow_indices_; }
  /// Whether they are ordered, and a value has come that was not known, and so has no place.
  bool have_lost_order() const { return have_lost_order_; }

 private:
  std::shared_ptr<arrow::Array> no_values_;  // With the known ones for its dictionary.
  size_t most_;                              // 0 if there is no limit to speak of.
  bool is_ordered_;
  Mutex mutex_;
  std::unordered_set<size_t> hashes_ LADLE_GUARDED_BY(mutex_);
  std::atomic<bool> outgrow_indices_ = false;
  std::atomic<bool> have_lost_order_ = false;
};

}  // namespace ladle::parquet
