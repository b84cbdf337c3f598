// Converts rows of an Arrow file or stream to Parquet in memory.

#include <arrow/array/concatenate.h>
#include <arrow/array/util.h>
#include <arrow/compute/cast.h>
#include <arrow/compute/exec.h>
#include <arrow/ipc/message.h>
#include <arrow/ipc/reader.h>
#include <arrow/table.h>
#include <arrow/util/byte_size.h>
#include <parquet/arrow/writer.h>

#include <numeric>

#include "file_output.hpp"
#include "ipc.hpp"

namespace ladle::parquet {
namespace {

std::shared_ptr<arrow::Array> joined(const arrow::ArrayVector& arrays) {
  if (arrays.size() == 1) return arrays.front();
  PARQUET_ASSIGN_OR_THROW(auto all, arrow::Concatenate(arrays, memory_pool()));
  return all;
}

/// Returns the wanted rows of an array that begins at the first of them.
std::shared_ptr<arrow::Array> picked_from(const arrow::Array& array,
                                          std::span<const uint64_t> rows) {
  arrow::ArrayVector runs;
  for (size_t begin = 0, end = 1; begin < rows.size(); begin = end++) {
    while (end < rows.size() && rows[end] == rows[end - 1] + 1) ++end;
    runs.push_back(array.Slice(static_cast<std::int64_t>(rows[begin] - rows.front()),
                               static_cast<std::int64_t>(end - begin)));
  }
  return joined(runs);
}

/// libparquet can write views, as Polars has them, only as whole columns. Those that are categories
/// become plain strings, and with `even_nested` also those within lists and structs.
std::shared_ptr<arrow::DataType> without_views(const std::shared_ptr<arrow::DataType>& type,
                                               bool even_nested) {
  arrow::FieldVector children = type->fields();
  for (auto& child : children) {
    const arrow::Type::type id = child->type()->id();
    const bool is_replaced = even_nested && arrow::is_binary_view_like(id);
    const auto plain = id == arrow::Type::STRING_VIEW ? arrow::utf8() : arrow::binary();
    child = child->WithType(is_replaced ? plain : without_views(child->type(), even_nested));
  }
  switch (type->id()) {
    case arrow::Type::STRUCT:
      return arrow::struct_(children);
    case arrow::Type::LIST:
      return arrow::list(children.front());
    case arrow::Type::LARGE_LIST:
      return arrow::large_list(children.front());
    case arrow::Type::FIXED_SIZE_LIST:
      return arrow::fixed_size_list(
          children.front(), static_cast<const arrow::FixedSizeListType&>(*type).list_size());
    case arrow::Type::DICTIONARY: {
      const auto& categories = static_cast<const arrow::DictionaryType&>(*type);
      if (categories.value_type()->id() != arrow::Type::STRING_VIEW) return type;
      return arrow::dictionary(categories.index_type(), arrow::utf8(), categories.ordered());
    }
    default:
      return type;
  }
}

std::shared_ptr<arrow::Array> cast_to(const std::shared_ptr<arrow::DataType>& type,
                                      std::shared_ptr<arrow::Array> array) {
  if (array->type()->Equals(type)) return array;
  arrow::compute::ExecContext context(memory_pool());
  PARQUET_ASSIGN_OR_THROW(
      array, arrow::compute::Cast(*array, type, arrow::compute::CastOptions::Safe(), &context));
  return array;
}

class ArrowIpcSchema final : public IpcSchema {
 public:
  explicit ArrowIpcSchema(std::string_view metadata) {
    PARQUET_ASSIGN_OR_THROW(
        const auto message,
        arrow::ipc::Message::Open(arrow::Buffer::FromString(std::string(metadata)), nullptr));
    PARQUET_ASSIGN_OR_THROW(schema_, arrow::ipc::ReadSchema(*message, &memo_));
    if (!schema_->is_native_endian()) throw Damaged("its numbers are big-endian");
    arrow::FieldVector fields = schema_->fields();
    for (auto& field : fields) {
      loaded_types_.push_back(without_views(field->type(), /*even_nested=*/false));
      field = field->WithType(without_views(field->type(), /*even_nested=*/true));
    }
    schema_ = arrow::schema(fields, schema_->metadata());
  }

  std::shared_ptr<const IpcDictionaries> add_dictionary(const IpcDictionaries* earlier,
                                                        IpcBody body) const override {
    return translating([&] {
      auto all = earlier != nullptr ? std::make_shared<IpcDictionaries>(*earlier)
                                    : std::make_shared<IpcDictionaries>();
      IpcBatch batch(std::move(body), nullptr);
      const IpcMessage& message = batch.message();
      PARQUET_ASSIGN_OR_THROW(const auto type, memo_.GetDictionaryType(message.dictionary_id));
      LoadingRoom unlimited;
      auto values = ArrayLoader(batch, nullptr, unlimited).load_column(type, {0, message.rows});
      if (type->id() == arrow::Type::STRING_VIEW) values = cast_to(arrow::utf8(), values);
      std::shared_ptr<arrow::ArrayData>& kept = all->by_id[message.dictionary_id];
      if (message.is_delta && kept) values = joined({arrow::MakeArray(kept), values});
      kept = values->data();
      return all;
    });
  }

  std::shared_ptr<IpcBatch> open_batch(
      IpcBody body, std::shared_ptr<const IpcDictionaries> dictionaries) const override {
    return std::make_shared<IpcBatch>(std::move(body), std::move(dictionaries));
  }

  std::optional<std::string> to_parquet(std::span<const IpcRows> rows,
                                        std::span<const size_t> columns,
                                        uint64_t most_bytes) const override {
    try {
      return translating(
          [&] { return file_of(*load(rows, columns, {most_bytes}), /*has_dictionaries=*/false); });
    } catch (const LoadingRoom::Exhausted&) {
      return std::nullopt;
    }
  }

  std::string describe_as_parquet(std::shared_ptr<IpcBatch> batch) const override {
    std::vector<size_t> columns(static_cast<size_t>(schema_->num_fields()));
    std::iota(columns.begin(), columns.end(), 0);
    const uint64_t first_row = 0;
    const IpcRows first{std::move(batch), {&first_row, 1}};
    return translating([&] {
      return file_of(*load({&first, first.batch ? 1U : 0U}, columns, {}),
                     /*has_dictionaries=*/true);
    });
  }

 private:
  std::shared_ptr<arrow::Table> load(std::span<const IpcRows> all, std::span<const size_t> columns,
                                     LoadingRoom room) const {
    std::vector<arrow::ArrayVector> chunks(columns.size());
    for (const IpcBatch* previous = nullptr; const auto& [batch, rows] : all) {
      if (previous != nullptr && previous != batch.get()) room.take(previous->decompressed_bytes());
      previous = batch.get();
      ArrayLoader loader(*batch, &memo_.fields(), room);
      for (size_t column = 0, taken = 0; taken < columns.size(); ++column) {
        const auto& type = loaded_types_[column];
        if (column < columns[taken]) {
          loader.skip_column(type);
          continue;
        }
        const auto array = loader.load_column(type, {rows.front(), rows.back() + 1 - rows.front()});
        chunks[taken++].push_back(
            cast_to(schema_->field(static_cast<int>(column))->type(), picked_from(*array, rows)));
      }
    }
    arrow::FieldVector fields;
    arrow::ChunkedArrayVector arrays;
    for (const size_t column : columns) {
      const auto& field = fields.emplace_back(schema_->field(static_cast<int>(column)));
      arrays.push_back(std::make_shared<arrow::ChunkedArray>(chunks[arrays.size()], field->type()));
    }
    return arrow::Table::Make(arrow::schema(fields, schema_->metadata()), arrays);
  }

  /// The file is read at once and dropped, so it is written in the quickest way.
  static std::string file_of(const arrow::Table& table, bool has_dictionaries) {
    arrow_parquet::WriterProperties::Builder properties;
    properties.memory_pool(memory_pool())
        ->disable_statistics()
        ->disable_write_page_index()
        ->data_pagesize(kPageBytes)
        ->write_batch_size(64);
    if (!has_dictionaries) properties.disable_dictionary();
    const auto file = std::make_shared<StringStream>();
    // Growing would fault in new pages several times.
    file->bytes.reserve(static_cast<size_t>(arrow::util::TotalBufferSize(table)) + 16 * kKiB);
    PARQUET_ASSIGN_OR_THROW(
        const auto writer,
        arrow_parquet::arrow::FileWriter::Open(
            *table.schema(), memory_pool(), file, properties.build(),
            arrow_parquet::ArrowWriterProperties::Builder().store_schema()->build()));
    if (table.num_rows() > 0) PARQUET_THROW_NOT_OK(writer->WriteTable(table, table.num_rows()));
    PARQUET_THROW_NOT_OK(writer->Close());
    return std::move(file->bytes);
  }

  arrow::ipc::DictionaryMemo memo_;
  /// The schema that the rows get, and the types as which their columns are loaded.
  std::shared_ptr<arrow::Schema> schema_;
  arrow::DataTypeVector loaded_types_;
};

}  // namespace

std::unique_ptr<IpcSchema> parse_ipc_schema(std::string_view metadata) {
  return std::make_unique<ArrowIpcSchema>(metadata);
}

}  // namespace ladle::parquet
