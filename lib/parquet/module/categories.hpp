#pragma once

#include <arrow/type.h>
#include <parquet/column_writer.h>

#include <atomic>
#include <unordered_set>

#include "base/mutex.hpp"
#include "translate.hpp"

namespace ladle::parquet {

/// Tracks the values written to a leaf that Arrow reads as categories. The leaf's dictionary
/// defines the order of the categories, and their indices may have as few as 8 bits. Thread-safe.
class Categories {
 public:
  Categories(const arrow::DictionaryType& type, std::span<const std::string> known);

  /// Puts the known categories into the writer's dictionary. Call before any value is written.
  void begin(arrow_parquet::ColumnWriter& writer) const;
  void add(std::span<const std::string_view> values);

  /// Whether there are too many categories for the index type. This can happen when the rows come
  /// from several files.
  bool outgrow_indices() const { return outgrow_indices_; }
  /// Whether the categories are ordered and an unknown value was written. Such a value has no place
  /// in the order.
  bool have_lost_order() const { return have_lost_order_; }

 private:
  // An empty array whose dictionary holds the known categories.
  std::shared_ptr<arrow::Array> no_values_;
  // The most categories that the index type allows, or 0 if there is no practical limit.
  size_t most_;
  bool is_ordered_;
  Mutex mutex_;
  std::unordered_set<size_t> hashes_ LADLE_GUARDED_BY(mutex_);
  std::atomic<bool> outgrow_indices_ = false;
  std::atomic<bool> have_lost_order_ = false;
};

}  // namespace ladle::parquet
