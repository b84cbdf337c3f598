#pragma once

#include <memory>
#include <vector>

#include "parquet/read/parquet_file.hpp"
#include "readers/record_reader.hpp"

namespace ladle::parquet {

/// Where a batch or a dictionary lies.
struct MessagePlace {
  /// The metadata, after its size. The body follows it.
  Extent metadata;
  uint64_t body_bytes = 0;
  /// The rows of all earlier batches, and its own.
  uint64_t first_row = 0;
  uint64_t rows = 0;
  bool is_compressed = false;
};

/// An Arrow file or stream: its schema, and the places of its messages. The object holds no file
/// descriptor.
class ArrowFile {
 public:
  /// Reads the metadata of every message. Throws InputError if the input is truncated or damaged.
  /// The input must be plain. It and `setting` must outlive this object.
  ArrowFile(const Input& input, ReaderSetting& setting, Context& context);

  const Input& input() const { return input_; }
  const IpcSchema& schema() const { return *schema_; }
  bool is_stream() const { return is_stream_; }
  uint64_t rows() const { return rows_; }
  /// Only batches that have rows count.
  uint64_t batches() const { return batches_; }
  MessagePlace batch(uint64_t number) const;
  /// The number of the batch that has this row.
  uint64_t batch_of(uint64_t row) const;
  const std::vector<MessagePlace>& dictionaries() const { return dictionaries_; }
  /// The stored size of the largest batch that must be decompressed as a whole.
  uint64_t largest_compressed_batch() const { return largest_compressed_batch_; }

  /// Reads the metadata again. `ranges`, `meter` and `context` must outlive the result.
  IpcBody open(const MessagePlace& place, const RangeReader& ranges, Meter& meter,
               const Context& context) const;
  /// Returns a Parquet file of at most one row, which has this file's columns and categories.
  ParquetFile describe(Context& context) const;

  /// Runs a call into the module, and turns Damaged into an InputError that names the file.
  void translating(const std::function<void()>& call) const;

 private:
  class Survey;

  void check_affordable(uint64_t bytes, const Budget& budget) const;

  const Input& input_;
  ReaderSetting& setting_;
  std::unique_ptr<IpcSchema> schema_;
  bool is_stream_ = true;
  uint64_t rows_ = 0;
  uint64_t batches_ = 0;
  /// The places of the batches lie among the rank pages, so that they can spill.
  uint64_t places_offset_ = 0;
  std::vector<MessagePlace> dictionaries_;
  uint64_t largest_compressed_batch_ = 0;
};

constexpr std::string_view kArrowMagic{"ARROW1\0\0", 8};
/// It precedes the size of each message's metadata.
constexpr std::string_view kMessageMark = "\xFF\xFF\xFF\xFF";

}  // namespace ladle::parquet
