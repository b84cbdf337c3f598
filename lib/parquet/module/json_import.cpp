#include "json_import.hpp"

#include <arrow/builder.h>
#include <arrow/table.h>
#include <parquet/arrow/writer.h>
#include <simdjson.h>

#include <cstdlib>

#include "file_output.hpp"

// Arrow's own JSON reader takes neither NaN nor a record of over 1 MB, so simdjson reads the lines.

namespace ladle::parquet {
namespace {

using TypeKind = ColumnType::Kind;
using JsonValue = simdjson::dom::element;

std::shared_ptr<arrow::Field> arrow_field_of(const ColumnType& type) {
  arrow::FieldVector children;
  for (const ColumnType& child : type.children) children.push_back(arrow_field_of(child));
  switch (type.kind) {
    case TypeKind::boolean:
      return arrow::field(type.name, arrow::boolean());
    case TypeKind::integer:
      return arrow::field(type.name, arrow::int64());
    case TypeKind::real:
      return arrow::field(type.name, arrow::float64());
    case TypeKind::list:
      return arrow::field(type.name, arrow::list(children.front()));
    case TypeKind::object:
      return arrow::field(type.name, arrow::struct_(children));
    default:
      return arrow::field(type.name, arrow::utf8());
  }
}

arrow::Status append_value(JsonValue value, const ColumnType& type, arrow::ArrayBuilder& builder);

arrow::Status append_object(simdjson::dom::object object, const ColumnType& type,
                            arrow::StructBuilder& builder) {
  ARROW_RETURN_NOT_OK(builder.Append());
  size_t next = 0;
  for (const auto [name, value] : object) {
    next = type.find_field(name, next);
    arrow::ArrayBuilder& field = *builder.field_builder(static_cast<int>(next));
    if (field.length() == builder.length())
      return arrow::Status::Invalid("it has the field '", name, "' twice");
    ARROW_RETURN_NOT_OK(append_value(value, type.children.at(next++), field));
  }
  for (int index = 0; index < builder.num_fields(); ++index) {
    arrow::ArrayBuilder& field = *builder.field_builder(index);
    if (field.length() < builder.length()) ARROW_RETURN_NOT_OK(field.AppendNull());
  }
  return arrow::Status::OK();
}

arrow::Status append_list(simdjson::dom::array items, const ColumnType& type,
                          arrow::ListBuilder& builder) {
  ARROW_RETURN_NOT_OK(builder.Append());
  for (const JsonValue item : items)
    ARROW_RETURN_NOT_OK(append_value(item, type.children.front(), *builder.value_builder()));
  return arrow::Status::OK();
}

arrow::Status append_value(JsonValue value, const ColumnType& type, arrow::ArrayBuilder& builder) {
  if (value.is_null()) return builder.AppendNull();
  switch (type.kind) {
    case TypeKind::boolean:
      return static_cast<arrow::BooleanBuilder&>(builder).Append(value.get_bool().value());
    case TypeKind::integer:
      return static_cast<arrow::Int64Builder&>(builder).Append(value.get_int64().value());
    case TypeKind::real:  // NaN and the infinities come as strings.
      return static_cast<arrow::DoubleBuilder&>(builder).Append(
          value.is_string() ? std::strtod(value.get_c_str(), nullptr) : value.get_double().value());
    case TypeKind::list:
      return append_list(value.get_array(), type, static_cast<arrow::ListBuilder&>(builder));
    case TypeKind::object:
      return append_object(value.get_object(), type, static_cast<arrow::StructBuilder&>(builder));
    default:
      return static_cast<arrow::StringBuilder&>(builder).Append(value.get_string().value());
  }
}

std::shared_ptr<arrow::Table> read_json(std::string_view lines, const ColumnType& row,
                                        const std::shared_ptr<arrow::DataType>& type,
                                        const JsonParser& parse) {
  PARQUET_ASSIGN_OR_THROW(const auto builder, arrow::MakeBuilder(type, memory_pool()));
  for (size_t end = 0; !lines.empty(); lines.remove_prefix(end + 1)) {
    end = lines.find('\n');
    JsonValue object;
    if (!parse(lines.substr(0, end), object)) {
      throw arrow_parquet::ParquetException(
          "it is not valid JSON, or has half of a surrogate pair: ",
          lines.substr(0, std::min<size_t>(end, 100)));
    }
    PARQUET_THROW_NOT_OK(append_value(object, row, *builder));
  }
  PARQUET_ASSIGN_OR_THROW(const auto rows, builder->Finish());
  PARQUET_ASSIGN_OR_THROW(auto table, arrow::Table::FromChunkedStructArray(
                                          std::make_shared<arrow::ChunkedArray>(rows)));
  return table;
}

}  // namespace

std::string import_json(std::string_view lines, const ColumnType& row, const JsonParser& parse) {
  arrow::FieldVector fields;
  for (const ColumnType& column : row.children) fields.push_back(arrow_field_of(column));
  const auto file = std::make_shared<StringStream>();
  PARQUET_ASSIGN_OR_THROW(const auto writer,
                          arrow_parquet::arrow::FileWriter::Open(
                              *arrow::schema(fields), memory_pool(), file, writer_properties()));
  if (!lines.empty()) {
    const std::shared_ptr<arrow::Table> table =
        read_json(lines, row, arrow::struct_(fields), parse);
    PARQUET_THROW_NOT_OK(writer->WriteTable(*table, table->num_rows()));
  }
  PARQUET_THROW_NOT_OK(writer->Close());
  return std::move(file->bytes);
}

}  // namespace ladle::parquet
