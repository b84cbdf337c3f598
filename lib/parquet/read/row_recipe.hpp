#pragma once

#include <string>
#include <vector>

#include "parquet/read/parquet_file.hpp"

namespace ladle::parquet {

/// Describes how to build the population's rows from one file's leaves. A row consists of each
/// slot's `before` bytes and a slice of that slot's leaf, followed by `after`. `before` and `after`
/// are the same for all rows. They hold the marks for leaves that are not read, the nulls of the
/// file's vacant columns, and the values from its partition folders.
struct RowRecipe {
  struct Slot {
    std::string before;
    /// The leaf's number in the file, and its number in the population's schema.
    size_t leaf;
    size_t common_leaf;
    /// The population's leaf, and a table from the file's definition levels to the population's.
    /// The levels differ if another file makes more fields optional.
    Leaf common;
    std::vector<uint8_t> definitions;
    /// The file's type, which may be narrower.
    ValueType stored_type;
  };

  std::vector<Slot> slots;
  std::string after;
};

/// `leaves` are leaf numbers of `common`, in any order. If the file lacks one of them, or has it
/// with a type that does not fit, throws an InputError that names the column and `first_file`.
/// `source` is the value of the column `_source`.
RowRecipe recipe_for(const ParquetFile& file, const Schema& common, std::vector<size_t> leaves,
                     const std::string& first_file, const std::string& source);

/// Throws an InputError like that of recipe_for() if the file has a column that `common` lacks.
void check_has_no_more(const ParquetFile& file, const Schema& common,
                       const std::string& first_file);

}  // namespace ladle::parquet
