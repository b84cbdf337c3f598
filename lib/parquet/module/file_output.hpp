#pragma once

#include <arrow/io/interfaces.h>
#include <parquet/properties.h>

#include "translate.hpp"

// How the module writes a Parquet file into memory.

namespace ladle::parquet {

/// Pages are small, because a later sample of the output fetches one page for each row and leaf,
/// plus a dictionary.
constexpr std::int64_t kPageBytes = 64 * kKiB;

inline std::shared_ptr<arrow_parquet::WriterProperties> writer_properties() {
  return arrow_parquet::WriterProperties::Builder()
      .memory_pool(memory_pool())
      ->compression(arrow::Compression::ZSTD)
      ->data_pagesize(kPageBytes)
      ->dictionary_pagesize_limit(2 * kPageBytes)
      ->enable_write_page_index()
      ->enable_page_checksum()
      ->build();
}

struct StringStream final : arrow::io::OutputStream {
  arrow::Status Write(const void* data, std::int64_t size) override {
    bytes.append(static_cast<const char*>(data), static_cast<size_t>(size));
    position += size;
    return arrow::Status::OK();
  }
  arrow::Result<std::int64_t> Tell() const override { return position; }
  arrow::Status Close() override { return arrow::Status::OK(); }
  bool closed() const override { return false; }

  /// They may be taken away as they come.
  std::string bytes;
  std::int64_t position = 0;
};

}  // namespace ladle::parquet
