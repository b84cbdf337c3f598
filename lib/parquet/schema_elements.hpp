#pragma once

#include <span>
#include <string_view>

#include "parquet/thrift.hpp"

// A footer stores its schema as a list of elements, each node before its children. These functions
// work on that list, to do what libparquet cannot: measure a schema's cost before it is parsed, and
// preserve logical types that are newer than libparquet.

namespace ladle::parquet {

struct SchemaExtent {
  /// The number of nodes on the longest path to a leaf, including the root.
  size_t depth = 0;
  /// The total length of all leaves' dotted paths. This can far exceed the size of the footer.
  uint64_t path_bytes = 0;
};

/// Throws Damaged.
SchemaExtent measure_schema(std::string_view footer);

/// For each node with an unknown logical type, copies the type's Thrift bytes from `footer` into
/// the node. `root` must have been parsed from `footer`.
void keep_unknown_types(std::string_view footer, Node& root);

/// Puts the bytes of unknown types back into the schema of a footer that was written for `columns`.
void restore_unknown_types(std::span<const Node* const> columns, thrift::Value& footer);

}  // namespace ladle::parquet
