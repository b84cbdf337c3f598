#pragma once

#include <span>
#include <string_view>

#include "parquet/thrift.hpp"

// A footer stores its schema as a list of elements, each node before its children. These read and
// write what libparquet cannot: the cost of a schema before it is parsed, and logical types that
// are newer than the library.

namespace ladle::parquet {

struct SchemaExtent {
  /// The most nodes on the way to a leaf, the root among them.
  size_t depth = 0;
  /// The lengths of all leaves' dotted paths together. They can be far more than the footer.
  uint64_t path_bytes = 0;
};

/// Throws Damaged.
SchemaExtent measure_schema(std::string_view footer);

/// Gives the nodes that have an unknown type its bytes. `root` was parsed from that footer.
void keep_unknown_types(std::string_view footer, Node& root);

/// Puts those bytes into the schema of a footer that was written for these columns.
void restore_unknown_types(std::span<const Node* const> columns, thrift::Value& footer);

}  // namespace ladle::parquet
