#pragma once

#include <string>
#include <vector>

#include "parquet/read/parquet_file.hpp"

namespace ladle::parquet {

/// How to make the population's rows from one file's leaves. A row is each slot's `before` and a
/// slice of its leaf, and then `after`. Those bytes are the same for all rows: the marks of leaves
/// that are not read, the nulls of its vacant columns, and the values of its folders.
struct RowRecipe {
  struct Slot {
    std::string before;
    /// As the file numbers it, and as the population does.
    size_t leaf;
    size_t common_leaf;
    /// The population's, and its definition level for each of the file's. They differ if more is
    /// optional in another file.
    Leaf common;
    std::vector<uint8_t> definitions;
    /// The file's type, which may be narrower.
    ValueType stored_type;
  };

  std::vector<Slot> slots;
  std::string after;
};

/// `leaves` are those of `common`, in any order. Throws InputError, which names the column and
/// `first_file`, if the file lacks one of them or has it with a type that does not fit.
RowRecipe recipe_for(const ParquetFile& file, const Schema& common, std::vector<size_t> leaves,
                     const std::string& first_file);

/// Throws such an error if the file has a column that `common` lacks.
void check_has_no_more(const ParquetFile& file, const Schema& common,
                       const std::string& first_file);

}  // namespace ladle::parquet
