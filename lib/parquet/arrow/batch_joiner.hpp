#pragma once

#include "parquet/library.hpp"
#include "readers/common_header.hpp"

namespace ladle {

/// Does for Arrow what GroupJoiner does for Parquet: each row group becomes a batch.
class BatchJoiner {
 public:
  /// `name` decides between a file and a stream. If it is ".arrow", the first input does.
  BatchJoiner(ByteConsumer out, const std::filesystem::path& name, const CommonHeader& header);

  /// `file` is a whole Parquet file, with its metadata.
  void add(std::string_view file);
  /// A later `add` begins a new file.
  void finish(std::string_view empty_file);

 private:
  ByteConsumer out_;
  std::string name_;
  bool is_stream_;
  std::unique_ptr<parquet::IpcWriter> writer_;
};

}  // namespace ladle
