#pragma once

#include <arrow/type.h>
#include <parquet/metadata.h>

#include "translate.hpp"

namespace ladle::parquet {

/// Under this key, Arrow keeps what Parquet has no types for, such as time zones and categories.
constexpr std::string_view kArrowSchemaKey = "ARROW:schema";

/// What a file has under that key.
struct ArrowTypes {
  explicit ArrowTypes(const arrow_parquet::FileMetaData& footer);

  /// See Node::arrow_type.
  std::string signature_of(int column) const;

  /// Empty if it has nothing there.
  std::string encoded;
  /// Null then too, and if this Arrow does not understand it.
  std::shared_ptr<arrow::Schema> schema;
  /// With a schema, the type of each leaf.
  std::vector<std::shared_ptr<arrow::DataType>> leaves;
};

/// With indices of 32 bits for all its categories.
std::shared_ptr<arrow::Field> with_wide_indices(const std::shared_ptr<arrow::Field>& field);

}  // namespace ladle::parquet
