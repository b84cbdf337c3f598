#pragma once

#include <arrow/type.h>
#include <parquet/metadata.h>

#include "translate.hpp"

namespace ladle::parquet {

struct NodeOrigin {
  arrow_parquet::schema::NodePtr stored;
  /// The Arrow field of a top-level column. Null unless the file has an Arrow schema.
  std::shared_ptr<arrow::Field> arrow_field = nullptr;
  /// The Arrow type of a leaf. Null unless the file has an Arrow schema.
  std::shared_ptr<arrow::DataType> arrow_leaf = nullptr;
};

Node root_of(const arrow_parquet::FileMetaData& footer);

}  // namespace ladle::parquet
