#include "stored_schema.hpp"

#include <arrow/buffer.h>
#include <arrow/ipc/writer.h>
#include <arrow/util/base64.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/schema.h>

#include <algorithm>

#include "encoding.hpp"

namespace ladle::parquet {
namespace {

using arrow_parquet::ConvertedType;
using arrow_parquet::LogicalType;
using arrow_parquet::Repetition;
using arrow_parquet::schema::GroupNode;
using arrow_parquet::schema::NodePtr;
using arrow_parquet::schema::NodeVector;
using arrow_parquet::schema::PrimitiveNode;

/// A node knows its parent, so it cannot be in two schemas. `wanted` may be optional where it is
/// not.
NodePtr copy_of(const arrow_parquet::schema::Node& node, const Node& wanted) {
  const Repetition::type repetition = wanted.is_optional ? Repetition::OPTIONAL : node.repetition();
  // Arrow cannot write a type that is newer than itself.
  const auto logical = node.logical_type()->is_valid() ? node.logical_type() : LogicalType::None();
  if (node.is_primitive()) {
    const auto& value = static_cast<const PrimitiveNode&>(node);
    return PrimitiveNode::Make(node.name(), repetition, logical, value.physical_type(),
                               value.type_length(), node.field_id());
  }
  const auto& group = static_cast<const GroupNode&>(node);
  NodeVector fields;
  for (int i = 0; const Node& child : wanted.children)
    fields.push_back(copy_of(*group.field(i++), child));
  if (logical->is_none() || node.converted_type() == ConvertedType::MAP_KEY_VALUE) {
    return GroupNode::Make(node.name(), repetition, fields, node.converted_type(), node.field_id());
  }
  return GroupNode::Make(node.name(), repetition, fields, logical, node.field_id());
}

NodePtr added_node(const Node& node) {
  using arrow_parquet::Type;
  if (node.type.meaning != Meaning::text) {
    return PrimitiveNode::Make(node.name, Repetition::OPTIONAL, Type::INT64);
  }
  return PrimitiveNode::Make(node.name, Repetition::OPTIONAL, LogicalType::String(),
                             Type::BYTE_ARRAY);
}

class ArrowEncoder final : public Encoder {
 public:
  ArrowEncoder(const GroupNode& stored, ArrowTypes types, OutputSchema output)
      : types_(std::move(types)), metadata_(std::move(output.metadata)) {
    NodeVector nodes;
    for (const auto& [node, number] : output.columns) {
      const bool is_stored = number < static_cast<size_t>(stored.field_count());
      const auto place = static_cast<int>(number);
      nodes.push_back(is_stored ? copy_of(*stored.field(place), *node) : added_node(*node));
      typed_from_.push_back(is_stored && !node->arrow_type.empty() ? place : kNoType);
    }
    keeps_all_types_ = std::ssize(typed_from_) == stored.field_count() &&
                       std::ranges::is_sorted(typed_from_) &&
                       std::ranges::count(typed_from_, kNoType) == 0;
    root_ = std::static_pointer_cast<GroupNode>(
        GroupNode::Make(stored.name(), Repetition::REQUIRED, nodes));
    for (const auto& [leaf, known] : output.leaves)
      categories_.push_back(categories_of(leaf, known));
  }

  std::unique_ptr<GroupEncoder> begin_group() const override {
    return translating([this] { return parquet::begin_group(root_, categories_); });
  }

  std::string empty_file() const override {
    return translating([this] {
      KeyValues all = metadata_;
      if (types_.schema) {
        all.emplace_back(kArrowSchemaKey, encode_arrow_schema());
      } else if (keeps_all_types_ && !types_.encoded.empty()) {
        all.emplace_back(kArrowSchemaKey, types_.encoded);  // Its writer may understand it.
      }
      return parquet::empty_file(root_, all);
    });
  }

 private:
  static constexpr int kNoType = -1;

  std::unique_ptr<Categories> categories_of(size_t leaf, std::span<const std::string> known) const {
    if (leaf >= types_.leaves.size() || types_.leaves[leaf]->id() != arrow::Type::DICTIONARY) {
      return nullptr;
    }
    return std::make_unique<Categories>(
        static_cast<const arrow::DictionaryType&>(*types_.leaves[leaf]), known);
  }

  /// A column without a type of its own gets what Arrow makes of its Parquet type.
  arrow::FieldVector arrow_fields() const {
    arrow_parquet::SchemaDescriptor written;
    written.Init(root_);
    std::shared_ptr<arrow::Schema> plain;
    PARQUET_THROW_NOT_OK(arrow_parquet::arrow::FromParquetSchema(&written, &plain));
    arrow::FieldVector fields = plain->fields();
    for (size_t column = 0; column < fields.size(); ++column) {
      if (typed_from_[column] == kNoType) continue;
      fields[column] =
          types_.schema->field(typed_from_[column])->WithNullable(fields[column]->nullable());
    }
    for (size_t leaf = 0; leaf < categories_.size(); ++leaf) {
      if (!categories_[leaf] || !categories_[leaf]->outgrow_indices()) continue;
      const int column = root_->FieldIndex(*written.GetColumnRoot(static_cast<int>(leaf)));
      auto& field = fields.at(static_cast<size_t>(column));
      field = with_wide_indices(field);
    }
    return fields;
  }

  /// It holds the other metadata once more, and that copy is the one which Arrow's readers use.
  std::string encode_arrow_schema() const {
    const auto pairs = std::make_shared<arrow::KeyValueMetadata>();
    for (const auto& [key, value] : metadata_) pairs->Append(key, value);
    const arrow::Schema schema(arrow_fields(), metadata_.empty() ? nullptr : pairs);
    PARQUET_ASSIGN_OR_THROW(const auto bytes, arrow::ipc::SerializeSchema(schema, memory_pool()));
    return arrow::util::base64_encode(bytes->ToString());
  }

  ArrowTypes types_;
  KeyValues metadata_;
  /// For each column, the stored one whose Arrow type it has.
  std::vector<int> typed_from_;
  bool keeps_all_types_;
  Root root_;
  std::vector<std::unique_ptr<Categories>> categories_;
};

class ArrowStoredSchema final : public StoredSchema {
 public:
  explicit ArrowStoredSchema(const arrow_parquet::FileMetaData& footer)
      : root_(std::static_pointer_cast<GroupNode>(footer.schema()->schema_root())),
        types_(footer) {}

  std::unique_ptr<Encoder> make_encoder(const OutputSchema& output) const override {
    return translating([&] { return std::make_unique<ArrowEncoder>(*root_, types_, output); });
  }

 private:
  Root root_;
  ArrowTypes types_;
};

}  // namespace

std::shared_ptr<const StoredSchema> stored_schema_of(const arrow_parquet::FileMetaData& footer) {
  return std::make_shared<ArrowStoredSchema>(footer);
}

}  // namespace ladle::parquet
