#pragma once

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

/// A column's name, and the place of a leaf within it. Unlike a leaf's number, that is the same in
/// all files.
using LeafName = std::pair<std::string, size_t>;

/// What one file has in the dictionary of a leaf.
struct CategoryList {
  LeafName leaf;
  /// Empty if there are too many to keep.
  std::optional<std::vector<std::string>> values;
};

/// Whether a column of a file has no value at all, as far as its footer tells. Its type is then its
/// writer's guess.
bool is_vacant(const Footer& footer, const Field& column);

/// What the Parquet files of one population have in common: a schema that the rows of all fit, by
/// which those are laid out, and the key-value metadata that holds for any of them. All files are
/// added, in their order, before a row is read.
class Table {
 public:
  /// Of the first file. `chosen` is --columns. Throws InputError.
  Table(const Footer& footer, const Schema& schema, const std::vector<Partition>& partitions,
        const PartitionKeys& keys, const std::vector<std::string>& chosen);

  const Schema& schema() const { return schema_; }
  /// Whether that column is among the chosen.
  bool writes(const std::string& column) const { return chosen_names_.contains(column); }

  void add_file(const Footer& footer, const Schema& schema);
  /// It changes whenever a file changes the table.
  uint64_t digest() const;

  /// For unordered ones. An output keeps them, even those that its rows do not use.
  void set_categories(CategoryList list);
  /// For ordered ones, of each file.
  void add_order(const CategoryList& list);
  /// After the last of those. A column whose order stays open is written as plain values.
  void settle_orders();

  /// For files of the chosen columns.
  std::unique_ptr<Encoder> make_encoder() const;

 private:
  LeafName name_of(size_t leaf) const;

  Schema schema_;
  std::set<std::string> chosen_names_;
  /// For each stored column, whether it is vacant in all files so far.
  std::vector<bool> is_vacant_;
  std::shared_ptr<const StoredSchema> stored_schema_;
  KeyValues metadata_;
  std::map<LeafName, CategoryOrder> orders_;
  std::map<LeafName, std::vector<std::string>> categories_;
};

}  // namespace ladle::parquet
