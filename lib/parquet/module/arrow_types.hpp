#pragma once

#include <arrow/type.h>
#include <parquet/metadata.h>

#include "translate.hpp"

namespace ladle::parquet {

/// The metadata key under which Arrow stores what Parquet has no types for, such as time zones and
/// categories.
constexpr std::string_view kArrowSchemaKey = "ARROW:schema";

/// The Arrow schema that a file stores under kArrowSchemaKey.
struct ArrowTypes {
  explicit ArrowTypes(const arrow_parquet::FileMetaData& footer);

  /// See Node::arrow_type.
  std::string signature_of(int column) const;

  /// Empty if the file has no Arrow schema.
  std::string encoded;
  /// Null if `encoded` is empty, or if this version of Arrow does not understand it.
  std::shared_ptr<arrow::Schema> schema;
  /// The type of each leaf. Empty if `schema` is null.
  std::vector<std::shared_ptr<arrow::DataType>> leaves;
};

/// Returns `field` with 32-bit indices in all its dictionary types.
std::shared_ptr<arrow::Field> with_wide_indices(const std::shared_ptr<arrow::Field>& field);

}  // namespace ladle::parquet
