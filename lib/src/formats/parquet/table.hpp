#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "formats/parquet/partitions.hpp"
#include "formats/parquet/schema.hpp"

namespace ladle::parquet {

/// What the Parquet files of one population have in common: the first one's schema, by which all
/// their rows are laid out, and the key-value metadata that holds for any of those rows.
class Table {
 public:
  /// Of the first file. `chosen` is --columns. Throws InputError.
  Table(const Footer& footer, const std::vector<Partition>& partitions,
        const std::set<std::string>& keys_of_text, const std::vector<std::string>& chosen);

  const Schema& schema() const { return schema_; }

  /// Drops the metadata that a further file does not share. Thread-safe.
  void add_file(const Footer& footer);

  /// For files of the chosen columns.
  std::unique_ptr<Encoder> make_encoder() const;

 private:
  Schema schema_;
  std::shared_ptr<const StoredSchema> stored_schema_;
  mutable std::mutex metadata_mutex_;
  KeyValues metadata_;
};

}  // namespace ladle::parquet
