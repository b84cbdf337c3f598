#include "json_import.hpp"

#include <arrow/compute/cast.h>
#include <arrow/compute/exec.h>
#include <arrow/json/chunked_builder.h>
#include <arrow/json/options.h>
#include <arrow/json/parser.h>
#include <arrow/table.h>
#include <arrow/util/task_group.h>
#include <parquet/arrow/writer.h>

#include "file_output.hpp"

namespace ladle::parquet {
namespace {

/// With `is_json`, the result is the type that the values have in JSON.
std::shared_ptr<arrow::Field> arrow_field_of(const ColumnType& type, bool is_json);

arrow::FieldVector arrow_fields_of(const ColumnType& type, bool is_json) {
  arrow::FieldVector fields;
  for (const ColumnType& child : type.children) fields.push_back(arrow_field_of(child, is_json));
  return fields;
}

std::shared_ptr<arrow::Field> arrow_field_of(const ColumnType& type, bool is_json) {
  switch (is_json && type.travels_as_text() ? ColumnType::Kind::text : type.kind) {
    case ColumnType::Kind::boolean:
      return arrow::field(type.name, arrow::boolean());
    case ColumnType::Kind::integer:
      return arrow::field(type.name, arrow::int64());
    case ColumnType::Kind::real:
      return arrow::field(type.name, arrow::float64());
    case ColumnType::Kind::list:
      return arrow::field(type.name, arrow::list(arrow_field_of(type.children.front(), is_json)));
    case ColumnType::Kind::object:
      return arrow::field(type.name, arrow::struct_(arrow_fields_of(type, is_json)));
    default:
      return arrow::field(type.name, arrow::utf8());
  }
}

/// Arrow's TableReader would start threads, so this takes the same steps on the calling thread.
std::shared_ptr<arrow::Table> read_json(std::string_view lines,
                                        const std::shared_ptr<arrow::Schema>& schema) {
  arrow::json::ParseOptions options;
  options.explicit_schema = schema;
  options.unexpected_field_behavior = arrow::json::UnexpectedFieldBehavior::Error;
  std::unique_ptr<arrow::json::BlockParser> parser;
  PARQUET_THROW_NOT_OK(arrow::json::BlockParser::Make(memory_pool(), options, &parser));
  PARQUET_THROW_NOT_OK(parser->ReserveScalarStorage(std::ssize(lines)));
  PARQUET_THROW_NOT_OK(parser->Parse(std::make_shared<arrow::Buffer>(lines)));
  std::shared_ptr<arrow::Array> parsed;
  PARQUET_THROW_NOT_OK(parser->Finish(&parsed));

  std::shared_ptr<arrow::json::ChunkedArrayBuilder> builder;
  PARQUET_THROW_NOT_OK(
      arrow::json::MakeChunkedArrayBuilder(arrow::internal::TaskGroup::MakeSerial(), memory_pool(),
                                           nullptr, arrow::struct_(schema->fields()), &builder));
  builder->Insert(0, arrow::field("", parsed->type()), parsed);
  std::shared_ptr<arrow::ChunkedArray> rows;
  PARQUET_THROW_NOT_OK(builder->Finish(&rows));
  PARQUET_ASSIGN_OR_THROW(auto table, arrow::Table::FromChunkedStructArray(rows));
  return table;
}

std::shared_ptr<arrow::Table> cast_to(const std::shared_ptr<arrow::Schema>& schema,
                                      const arrow::Table& table) {
  arrow::compute::ExecContext context(memory_pool());
  arrow::ChunkedArrayVector columns = table.columns();
  for (size_t column = 0; column < columns.size(); ++column) {
    const std::shared_ptr<arrow::DataType>& type = schema->fields()[column]->type();
    if (columns[column]->type()->Equals(type)) continue;
    PARQUET_ASSIGN_OR_THROW(
        const arrow::Datum cast,
        arrow::compute::Cast(columns[column], type, arrow::compute::CastOptions::Safe(), &context));
    columns[column] = cast.chunked_array();
  }
  return arrow::Table::Make(schema, columns, table.num_rows());
}

}  // namespace

std::string import_json(std::string_view lines, const ColumnType& row) {
  const auto schema = arrow::schema(arrow_fields_of(row, /*is_json=*/false));
  const auto file = std::make_shared<StringStream>();
  PARQUET_ASSIGN_OR_THROW(
      const auto writer,
      arrow_parquet::arrow::FileWriter::Open(*schema, memory_pool(), file, writer_properties()));
  if (!lines.empty()) {
    const auto parsed = read_json(lines, arrow::schema(arrow_fields_of(row, /*is_json=*/true)));
    const std::shared_ptr<arrow::Table> table = cast_to(schema, *parsed);
    PARQUET_THROW_NOT_OK(writer->WriteTable(*table, table->num_rows()));
  }
  PARQUET_THROW_NOT_OK(writer->Close());
  return std::move(file->bytes);
}

}  // namespace ladle::parquet
