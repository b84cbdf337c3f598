#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "formats/partitions.hpp"
#include "parquet/category_order.hpp"
#include "parquet/schema.hpp"

namespace ladle::parquet {

/// A column's name, and the index of a leaf within that column. Unlike a leaf's number, this pair
/// is the same in all files.
using LeafName = std::pair<std::string, size_t>;

/// The values in one file's dictionary for one leaf.
struct CategoryList {
  LeafName leaf;
  /// Unset if there are too many values to keep.
  std::optional<std::vector<std::string>> values;
};

/// See ParquetFile::is_vacant.
using VacancyTest = std::function<bool(const Field&)>;

/// What the Parquet files of one population have in common. That is a schema into which the rows of
/// all files fit and by which they are encoded as records, and the key-value metadata that is true
/// of all files. All files must be added, in order, before any row is read.
class Table {
 public:
  /// Starts from the first file. Throws InputError.
  Table(const Footer& footer, const Schema& schema, const VacancyTest& is_vacant,
        const std::vector<Partition>& partitions, const PartitionKeys& keys,
        const InputOptions& options);

  const Schema& schema() const { return schema_; }
  /// Whether `column` is one of the chosen columns.
  bool writes(const std::string& column) const;

  void add_file(const Footer& footer, const Schema& schema, const VacancyTest& is_vacant);
  /// Throws InputError if no file had a column that --columns names.
  void check_no_column_is_missing() const;
  /// A hash that changes whenever a file changes the table.
  uint64_t digest() const;

  /// Sets the unordered categories of a leaf. An output keeps them all, even those that its rows do
  /// not use.
  void set_categories(CategoryList list);
  /// Adds one file's ordered categories of a leaf.
  void add_order(const CategoryList& list);
  /// Call after the last add_order(). A column whose order cannot be determined is written as plain
  /// values.
  void settle_orders();

  /// Returns an encoder for files that have the chosen columns.
  std::unique_ptr<Encoder> make_encoder() const;

 private:
  void unite_columns_with(const Schema& schema);
  LeafName name_of(size_t leaf) const;

  Schema schema_;
  bool is_union_;
  bool writes_all_;
  /// The columns that --columns names, but that no file so far has.
  std::set<std::string> missing_;
  /// For each stored column, whether it is vacant in all files so far.
  std::vector<bool> is_vacant_;
  std::shared_ptr<const StoredSchema> stored_schema_;
  KeyValues metadata_;
  std::map<LeafName, CategoryOrder> orders_;
  std::map<LeafName, std::vector<std::string>> categories_;
};

}  // namespace ladle::parquet
