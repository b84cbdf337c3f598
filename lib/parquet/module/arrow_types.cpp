#include "arrow_types.hpp"

#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/schema.h>

namespace ladle::parquet {

ArrowTypes::ArrowTypes(const arrow_parquet::FileMetaData& footer) {
  const auto& metadata = footer.key_value_metadata();
  if (metadata) encoded = metadata->Get(std::string(kArrowSchemaKey)).ValueOr("");
  if (encoded.empty()) return;
  arrow_parquet::arrow::SchemaManifest manifest;
  const arrow::Status status = arrow_parquet::arrow::SchemaManifest::Make(
      footer.schema(), metadata, arrow_parquet::ArrowReaderProperties(), &manifest);
  if (!status.ok() || !manifest.origin_schema ||
      manifest.origin_schema->num_fields() != footer.schema()->group_node()->field_count()) {
    return;
  }
  schema = manifest.origin_schema;
  leaves.resize(static_cast<size_t>(footer.num_columns()), arrow::null());
  for (const auto& [leaf, field] : manifest.column_index_to_field) {
    leaves.at(static_cast<size_t>(leaf)) = field->field->type();
  }
}

std::string ArrowTypes::signature_of(int column) const {
  if (!schema) return encoded.empty() ? "" : std::to_string(std::hash<std::string>()(encoded));
  const auto field = with_wide_indices(schema->field(column));
  return field->type()->ToString() + (field->HasMetadata() ? field->metadata()->ToString() : "");
}

std::shared_ptr<arrow::Field> with_wide_indices(const std::shared_ptr<arrow::Field>& field) {
  const arrow::DataType& type = *field->type();
  arrow::FieldVector children;
  for (const auto& child : type.fields()) children.push_back(with_wide_indices(child));
  switch (type.id()) {
    case arrow::Type::DICTIONARY: {
      const auto& narrow = static_cast<const arrow::DictionaryType&>(type);
      return field->WithType(
          arrow::dictionary(arrow::int32(), narrow.value_type(), narrow.ordered()));
    }
    case arrow::Type::STRUCT:
      return field->WithType(arrow::struct_(children));
    case arrow::Type::LIST:
      return field->WithType(arrow::list(children.front()));
    case arrow::Type::LARGE_LIST:
      return field->WithType(arrow::large_list(children.front()));
    default:
      return field;
  }
}

}  // namespace ladle::parquet
