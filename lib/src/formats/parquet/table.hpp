#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "formats/parquet/partitions.hpp"
#include "formats/parquet/schema.hpp"

namespace ladle::parquet {

/// What the Parquet files of one population have in common: a schema that the rows of all fit, by
/// which those are laid out, and the key-value metadata that holds for any of them. All files are
/// added before a row is read.
class Table {
 public:
  /// Of the first file. `chosen` is --columns. Throws InputError.
  Table(const Footer& footer, const std::vector<Partition>& partitions,
        const std::set<std::string>& keys_of_text, const std::vector<std::string>& chosen);

  const Schema& schema() const { return schema_; }

  void add_file(const Footer& footer, const Schema& schema);
  /// It changes whenever a file changes the table.
  uint64_t digest() const;

  /// In their order, which an output keeps.
  void set_categories(size_t leaf, std::vector<std::string> categories);
  /// For one whose order would be lost: its column is written as plain values.
  void drop_categories(size_t leaf);

  /// For files of the chosen columns.
  std::unique_ptr<Encoder> make_encoder() const;

 private:
  Schema schema_;
  std::shared_ptr<const StoredSchema> stored_schema_;
  KeyValues metadata_;
  std::map<size_t, std::vector<std::string>> categories_;
};

}  // namespace ladle::parquet
