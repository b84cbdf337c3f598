#include "stored_schema.hpp"

#include <arrow/buffer.h>
#include <arrow/ipc/writer.h>
#include <arrow/util/base64.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/schema.h>

#include "encoding.hpp"
#include "nodes.hpp"

namespace ladle::parquet {
namespace {

using arrow_parquet::ConvertedType;
using arrow_parquet::LogicalType;
using arrow_parquet::Repetition;
using arrow_parquet::schema::GroupNode;
using arrow_parquet::schema::NodePtr;
using arrow_parquet::schema::NodeVector;
using arrow_parquet::schema::PrimitiveNode;

/// Builds a new Arrow node. Arrow's nodes point to their parents, so one node cannot be in two
/// schemas.
NodePtr copy_of(const Node& wanted) {
  const Repetition::type repetition =
      wanted.is_repeated ? Repetition::REPEATED
                         : (wanted.is_optional ? Repetition::OPTIONAL : Repetition::REQUIRED);
  if (!wanted.origin && wanted.type.meaning == Meaning::text) {
    return PrimitiveNode::Make(wanted.name, repetition, LogicalType::String(),
                               arrow_parquet::Type::BYTE_ARRAY);
  }
  if (!wanted.origin) {
    const bool is_real = wanted.type.physical == Physical::float64;
    return PrimitiveNode::Make(wanted.name, repetition,
                               is_real ? arrow_parquet::Type::DOUBLE : arrow_parquet::Type::INT64);
  }
  const arrow_parquet::schema::Node& node = *wanted.origin->stored;
  // Arrow cannot write a logical type that it does not know, so the engine adds the type
  // afterwards.
  const auto logical = wanted.has_unknown_type ? LogicalType::None() : node.logical_type();
  if (node.is_primitive()) {
    const auto& value = static_cast<const PrimitiveNode&>(node);
    return PrimitiveNode::Make(wanted.name, repetition, logical, value.physical_type(),
                               value.type_length(), node.field_id());
  }
  NodeVector fields;
  for (const Node& child : wanted.children) fields.push_back(copy_of(child));
  if (logical->is_none() || node.converted_type() == ConvertedType::MAP_KEY_VALUE) {
    return GroupNode::Make(wanted.name, repetition, fields, node.converted_type(), node.field_id());
  }
  return GroupNode::Make(wanted.name, repetition, fields, logical, node.field_id());
}

class ArrowEncoder final : public Encoder {
 public:
  ArrowEncoder(const GroupNode& stored, ArrowTypes types, OutputSchema output)
      : types_(std::move(types)),
        metadata_(std::move(output.metadata)),
        keeps_all_types_(std::ssize(output.columns) == stored.field_count()) {
    NodeVector nodes;
    for (const auto& [node, number, name] : output.columns) {
      keeps_all_types_ = keeps_all_types_ && number == nodes.size() && name == node->name &&
                         node->arrow_type == types_.signature_of(static_cast<int>(number));
      Node renamed = *node;
      renamed.name = name;
      nodes.push_back(copy_of(renamed));
      arrow_fields_.push_back(
          node->arrow_type.empty() || !node->origin ? nullptr : node->origin->arrow_field);
      add_categories(*node, output.categories);
    }
    root_ = std::static_pointer_cast<GroupNode>(
        GroupNode::Make(stored.name(), Repetition::REQUIRED, nodes));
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
        // This Arrow cannot parse the schema, but the program that wrote it may.
        all.emplace_back(kArrowSchemaKey, types_.encoded);
      }
      return parquet::empty_file(root_, all);
    });
  }

 private:
  /// Adds an element to `categories_` for each leaf of `node`.
  void add_categories(const Node& node, std::span<const std::span<const std::string>> known) {
    for (const Node& child : node.children) add_categories(child, known);
    if (node.kind != Node::Kind::value) return;
    const arrow::DataType* const type = node.origin ? node.origin->arrow_leaf.get() : nullptr;
    const bool has_categories = type != nullptr && type->id() == arrow::Type::DICTIONARY;
    categories_.push_back(has_categories ? std::make_unique<Categories>(
                                               static_cast<const arrow::DictionaryType&>(*type),
                                               known[categories_.size()])
                                         : nullptr);
  }

  /// A column without a stored Arrow type gets the type that Arrow derives from its Parquet type.
  arrow::FieldVector arrow_fields() const {
    arrow_parquet::SchemaDescriptor written;
    written.Init(root_);
    std::shared_ptr<arrow::Schema> plain;
    PARQUET_THROW_NOT_OK(arrow_parquet::arrow::FromParquetSchema(&written, &plain));
    arrow::FieldVector fields = plain->fields();
    for (size_t column = 0; column < fields.size(); ++column) {
      if (!arrow_fields_[column]) continue;
      fields[column] = arrow_fields_[column]
                           ->WithNullable(fields[column]->nullable())
                           ->WithName(fields[column]->name());
    }
    for (size_t leaf = 0; leaf < categories_.size(); ++leaf) {
      if (!categories_[leaf]) continue;
      const int column = root_->FieldIndex(*written.GetColumnRoot(static_cast<int>(leaf)));
      auto& field = fields.at(static_cast<size_t>(column));
      if (categories_[leaf]->outgrow_indices()) field = with_wide_indices(field);
      if (categories_[leaf]->have_lost_order()) field = plain->field(column);
    }
    return fields;
  }

  /// The Arrow schema holds a second copy of the other metadata. Arrow's readers use that copy.
  std::string encode_arrow_schema() const {
    const auto pairs = std::make_shared<arrow::KeyValueMetadata>();
    for (const auto& [key, value] : metadata_) pairs->Append(key, value);
    const arrow::Schema schema(arrow_fields(), metadata_.empty() ? nullptr : pairs);
    PARQUET_ASSIGN_OR_THROW(const auto bytes, arrow::ipc::SerializeSchema(schema, memory_pool()));
    return arrow::util::base64_encode(bytes->ToString());
  }

  ArrowTypes types_;
  KeyValues metadata_;
  bool keeps_all_types_;
  /// The stored Arrow field of each column, or null if the column has none.
  arrow::FieldVector arrow_fields_;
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
