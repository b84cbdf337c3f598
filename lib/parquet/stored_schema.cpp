#include "stored_schema.hpp"

#include <arrow/buffer.h>
#include <arrow/ipc/writer.h>
#include <arrow/type.h>
#include <arrow/util/base64.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/schema.h>

#include "encoding.hpp"

namespace ladle::parquet {
namespace {

using arrow_parquet::ConvertedType;
using arrow_parquet::LogicalType;
using arrow_parquet::schema::GroupNode;
using arrow_parquet::schema::NodePtr;
using arrow_parquet::schema::NodeVector;
using arrow_parquet::schema::PrimitiveNode;
using Origin = OutputColumn::Origin;

/// A node knows its parent, so it cannot be in two schemas.
NodePtr copy_of(const arrow_parquet::schema::Node& node) {
  // Arrow cannot write a type that is newer than itself.
  const auto logical = node.logical_type()->is_valid() ? node.logical_type() : LogicalType::None();
  if (node.is_primitive()) {
    const auto& value = static_cast<const PrimitiveNode&>(node);
    return PrimitiveNode::Make(node.name(), node.repetition(), logical, value.physical_type(),
                               value.type_length(), node.field_id());
  }
  const auto& group = static_cast<const GroupNode&>(node);
  NodeVector fields;
  for (int i = 0; i < group.field_count(); ++i) fields.push_back(copy_of(*group.field(i)));
  if (logical->is_none() || node.converted_type() == ConvertedType::MAP_KEY_VALUE) {
    return GroupNode::Make(node.name(), node.repetition(), fields, node.converted_type(),
                           node.field_id());
  }
  return GroupNode::Make(node.name(), node.repetition(), fields, logical, node.field_id());
}

/// Null if the file has none, or one that does not fit it.
std::shared_ptr<arrow::Schema> arrow_schema_of(const arrow_parquet::FileMetaData& footer) {
  const auto& metadata = footer.key_value_metadata();
  if (!metadata || !metadata->Contains(std::string(kArrowSchemaKey))) return nullptr;
  arrow_parquet::arrow::SchemaManifest manifest;
  const arrow::Status status = arrow_parquet::arrow::SchemaManifest::Make(
      footer.schema(), metadata, arrow_parquet::ArrowReaderProperties(), &manifest);
  const bool fits =
      status.ok() && manifest.origin_schema &&
      manifest.origin_schema->num_fields() == footer.schema()->group_node()->field_count();
  return fits ? manifest.origin_schema : nullptr;
}

class ArrowStoredSchema final : public StoredSchema {
 public:
  explicit ArrowStoredSchema(const arrow_parquet::FileMetaData& footer)
      : root_(std::static_pointer_cast<GroupNode>(footer.schema()->schema_root())),
        arrow_schema_(arrow_schema_of(footer)) {}

  std::unique_ptr<Encoder> make_encoder(std::span<const OutputColumn> columns,
                                        const KeyValues& metadata) const override {
    return translating([&] {
      KeyValues all = metadata;
      if (arrow_schema_) all.emplace_back(kArrowSchemaKey, encode_arrow_schema(columns, metadata));
      return parquet::make_encoder(root_of(columns), all);
    });
  }

 private:
  std::shared_ptr<GroupNode> root_of(std::span<const OutputColumn> columns) const {
    using arrow_parquet::Repetition;
    using arrow_parquet::Type;
    NodeVector nodes;
    for (const auto& [name, origin, number] : columns) {
      if (origin == Origin::stored) {
        nodes.push_back(copy_of(*root_->field(static_cast<int>(number))));
      } else if (origin == Origin::added_text) {
        nodes.push_back(PrimitiveNode::Make(name, Repetition::OPTIONAL, LogicalType::String(),
                                            Type::BYTE_ARRAY));
      } else {
        nodes.push_back(PrimitiveNode::Make(name, Repetition::OPTIONAL, Type::INT64));
      }
    }
    return std::static_pointer_cast<GroupNode>(
        GroupNode::Make(root_->name(), Repetition::REQUIRED, nodes));
  }

  /// It holds the other metadata once more, and that copy is the one which Arrow's readers use.
  std::string encode_arrow_schema(std::span<const OutputColumn> columns,
                                  const KeyValues& metadata) const {
    arrow::FieldVector fields;
    for (const auto& [name, origin, number] : columns) {
      fields.push_back(
          origin == Origin::stored
              ? arrow_schema_->field(static_cast<int>(number))
              : arrow::field(name, origin == Origin::added_text ? arrow::utf8() : arrow::int64()));
    }
    const auto pairs = std::make_shared<arrow::KeyValueMetadata>();
    for (const auto& [key, value] : metadata) pairs->Append(key, value);
    const auto bytes = arrow::ipc::SerializeSchema(
        arrow::Schema(fields, metadata.empty() ? nullptr : pairs), memory_pool());
    if (!bytes.ok()) throw Damaged(bytes.status().message());
    return arrow::util::base64_encode((*bytes)->ToString());
  }

  std::shared_ptr<GroupNode> root_;
  std::shared_ptr<arrow::Schema> arrow_schema_;
};

}  // namespace

std::shared_ptr<const StoredSchema> stored_schema_of(const arrow_parquet::FileMetaData& footer) {
  return std::make_shared<ArrowStoredSchema>(footer);
}

}  // namespace ladle::parquet
