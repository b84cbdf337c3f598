// Converts Parquet files in memory to the batches of an Arrow file or stream.

#include <arrow/array/array_dict.h>
#include <arrow/compute/cast.h>
#include <arrow/compute/exec.h>
#include <arrow/io/memory.h>
#include <arrow/ipc/writer.h>
#include <arrow/table.h>
#include <parquet/arrow/reader.h>

#include "arrow_types.hpp"
#include "file_output.hpp"
#include "ipc.hpp"

namespace ladle::parquet {
namespace {

class ArrowIpcWriter final : public IpcWriter {
 public:
  explicit ArrowIpcWriter(bool is_stream) : is_stream_(is_stream) {}

  std::string add(std::string_view parquet_file) override {
    translating([&] {
      auto file = arrow_parquet::ParquetFileReader::Open(
          std::make_shared<arrow::io::BufferReader>(std::make_shared<arrow::Buffer>(parquet_file)),
          arrow_parquet::ReaderProperties(memory_pool()));
      const ArrowTypes stored(*file->metadata());
      arrow_parquet::ArrowReaderProperties properties(/*use_threads=*/false);
      properties.set_pre_buffer(false);
      properties.set_batch_size(file->metadata()->num_rows() + 1);
      PARQUET_ASSIGN_OR_THROW(const auto reader, arrow_parquet::arrow::FileReader::Make(
                                                     memory_pool(), std::move(file), properties));
      PARQUET_ASSIGN_OR_THROW(const auto batches, reader->GetRecordBatchReader());
      if (!writer_) begin(*batches->schema(), stored.schema.get());
      PARQUET_ASSIGN_OR_THROW(const auto all, batches->ToRecordBatches());
      for (const auto& batch : all) write(*batch);
    });
    return std::exchange(stream_.bytes, {});
  }

  std::string finish() override {
    translating([this] { PARQUET_THROW_NOT_OK(writer_->Close()); });
    return std::exchange(stream_.bytes, {});
  }

 private:
  /// Parquet has no type for some of Arrow's, such as a time in seconds. They are cast back.
  void begin(const arrow::Schema& read, const arrow::Schema* stored) {
    arrow::FieldVector fields = read.fields();
    for (int column = 0; stored != nullptr && column < read.num_fields(); ++column) {
      auto& field = fields[static_cast<size_t>(column)];
      if (arrow::compute::CanCast(*field->type(), *stored->field(column)->type()))
        field = stored->field(column);
    }
    schema_ = arrow::schema(fields, stored != nullptr ? stored->metadata() : read.metadata());
    latest_.resize(fields.size());
    arrow::ipc::IpcWriteOptions options;
    options.memory_pool = memory_pool();
    options.use_threads = false;
    options.emit_dictionary_deltas = !is_stream_;
    PARQUET_ASSIGN_OR_THROW(writer_, is_stream_
                                         ? arrow::ipc::MakeStreamWriter(&stream_, schema_, options)
                                         : arrow::ipc::MakeFileWriter(&stream_, schema_, options));
  }

  void write(const arrow::RecordBatch& batch) {
    arrow::compute::ExecContext context(memory_pool());
    arrow::ArrayVector columns = batch.columns();
    for (size_t column = 0; column < columns.size(); ++column) {
      PARQUET_ASSIGN_OR_THROW(
          columns[column],
          arrow::compute::Cast(*columns[column], schema_->field(static_cast<int>(column))->type(),
                               arrow::compute::CastOptions::Safe(), &context));
      if (!is_stream_ && has_dictionary(*columns[column]->data()))
        extend_dictionaries(columns[column], latest_[column]);
    }
    PARQUET_THROW_NOT_OK(
        writer_->WriteRecordBatch(*arrow::RecordBatch::Make(schema_, batch.num_rows(), columns)));
  }

  static bool has_dictionary(const arrow::ArrayData& array) {
    return array.dictionary || std::ranges::any_of(array.child_data, [](const auto& child) {
             return has_dictionary(*child);
           });
  }

  /// A file may extend a dictionary, but not replace it. So the earlier values must come first.
  static void extend_dictionaries(std::shared_ptr<arrow::Array>& column,
                                  std::shared_ptr<arrow::Array>& latest) {
    if (latest) {
      const auto both = std::make_shared<arrow::ChunkedArray>(arrow::ArrayVector{latest, column});
      PARQUET_ASSIGN_OR_THROW(const auto unified,
                              arrow::DictionaryUnifier::UnifyChunkedArray(both, memory_pool()));
      column = unified->chunk(1);
    }
    latest = column;
  }

  bool is_stream_;
  StringStream stream_;
  std::shared_ptr<arrow::Schema> schema_;
  std::shared_ptr<arrow::ipc::RecordBatchWriter> writer_;
  /// For each column with a dictionary, the array that was written last.
  arrow::ArrayVector latest_;
};

}  // namespace

std::unique_ptr<IpcWriter> make_ipc_writer(bool is_stream) {
  return std::make_unique<ArrowIpcWriter>(is_stream);
}

}  // namespace ladle::parquet
