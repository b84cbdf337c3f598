#pragma once

#include <arrow/type.h>
#include <parquet/metadata.h>

#include "translate.hpp"

namespace ladle::parquet {

struct NodeOrigin {
  arrow_parquet::schema::NodePtr stored;
  /// Both are null unless the file has Arrow's schema. That of a top-level column,
  std::shared_ptr<arrow::Field> arrow_field = nullptr;
  /// and that of a leaf.
  std::shared_ptr<arrow::DataType> arrow_leaf = nullptr;
};

Node root_of(const arrow_parquet::FileMetaData& footer);

}  // namespace ladle::parquet
