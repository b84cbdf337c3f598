#pragma once

#include <arrow/array/data.h>
#include <arrow/ipc/dictionary.h>

#include <atomic>
#include <map>
#include <mutex>

#include "translate.hpp"

namespace ladle::parquet {

std::unique_ptr<IpcSchema> parse_ipc_schema(std::string_view metadata);
std::unique_ptr<IpcWriter> make_ipc_writer(bool is_stream);

struct IpcDictionaries {
  std::map<std::int64_t, std::shared_ptr<arrow::ArrayData>> by_id;
};

/// Gives ranges of a batch's buffers. Thread-safe.
class IpcBatch {
 public:
  IpcBatch(IpcBody body, std::shared_ptr<const IpcDictionaries> dictionaries)
      : body_(std::move(body)), dictionaries_(std::move(dictionaries)) {}

  const IpcMessage& message() const { return body_.message; }
  uint64_t decompressed_bytes() const { return decompressed_bytes_; }
  void check_memory(uint64_t bytes) const { body_.check_memory(bytes); }
  std::shared_ptr<arrow::ArrayData> dictionary(std::int64_t id) const;

  /// Throws Damaged unless the range lies within the buffer. The result is a copy.
  std::shared_ptr<arrow::Buffer> read(size_t buffer, Extent range);

 private:
  std::shared_ptr<arrow::Buffer> read_stored(Extent range) const;
  std::shared_ptr<arrow::Buffer> decompressed(size_t buffer);

  IpcBody body_;
  std::shared_ptr<const IpcDictionaries> dictionaries_;
  std::mutex mutex_;
  std::map<size_t, std::shared_ptr<arrow::Buffer>> decompressed_;
  std::atomic<uint64_t> decompressed_bytes_ = 0;
};

/// Bytes that several loaders may take together.
struct LoadingRoom {
  struct Exhausted {};

  void take(uint64_t bytes) {
    if (bytes > left) throw Exhausted();
    left -= bytes;
  }

  uint64_t left = UINT64_MAX;
};

/// Loads a range of rows of one column after another. It reads only the bytes of those rows.
class ArrayLoader {
 public:
  /// `fields` tells which dictionary belongs to a field. It is null for the batch of a dictionary.
  ArrayLoader(IpcBatch& batch, const arrow::ipc::DictionaryFieldMapper* fields, LoadingRoom& room)
      : batch_(batch), fields_(fields), room_(room) {}

  /// Returns these rows of the next column, validated.
  std::shared_ptr<arrow::Array> load_column(const std::shared_ptr<arrow::DataType>& type,
                                            Extent rows);
  void skip_column(const std::shared_ptr<arrow::DataType>& type);

 private:
  /// Reads nothing if there are no rows.
  std::shared_ptr<arrow::ArrayData> load(const std::shared_ptr<arrow::DataType>& type, Extent rows);
  void load_values(const arrow::DataType& type, Extent rows, arrow::ArrayData& array);
  void load_children(const arrow::DataType& type, Extent rows, arrow::ArrayData& array);
  /// Appends the offsets, counted from the first one, and returns the range that they span.
  template <class Offset>
  Extent load_offsets(Extent rows, arrow::ArrayData& array);
  void load_views(Extent rows, arrow::ArrayData& array);
  std::shared_ptr<arrow::Buffer> next_buffer(Extent range);
  void charge(uint64_t bytes);

  IpcBatch& batch_;
  const arrow::ipc::DictionaryFieldMapper* fields_;
  LoadingRoom& room_;
  std::vector<int> path_ = {0};
  size_t next_array_ = 0;
  size_t next_buffer_ = 0;
  size_t next_view_array_ = 0;
  uint64_t bytes_ = 0;
};

}  // namespace ladle::parquet
