#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "parquet/arrow/ipc_message.hpp"

// The part of the module's interface that serves Arrow files and streams: see library.hpp. Their
// rows enter and leave the engine as small Parquet files in memory, so that a row has one encoding.

namespace ladle::parquet {

/// Carries an exception of the engine through the module, which would take it for damage.
struct CallbackFailed : std::exception {
  std::exception_ptr error = std::current_exception();
};

/// A dictionary or a batch of an input. Its functions throw only CallbackFailed.
struct IpcBody {
  IpcMessage message;
  /// Reads bytes of the body. It may be called on any thread.
  std::function<void(uint64_t offset, std::span<char> out)> read;
  /// Told the total size of the arrays that are held, before memory is taken for them.
  std::function<void(uint64_t bytes)> check_memory;
};

/// The dictionaries that are valid at some point of an input. Only the module knows them.
struct IpcDictionaries;
/// A batch with the buffers that have been decompressed so far. Only the module knows it.
class IpcBatch;

/// Some rows of one batch. All rows from the first to the last are read.
struct IpcRows {
  std::shared_ptr<IpcBatch> batch;
  /// Ascending, and not empty.
  std::span<const uint64_t> rows;
};

class IpcSchema {
 public:
  virtual ~IpcSchema() = default;

  /// Returns `earlier`, which may be null, with the dictionary in `body` added.
  virtual std::shared_ptr<const IpcDictionaries> add_dictionary(const IpcDictionaries* earlier,
                                                                IpcBody body) const = 0;
  /// Reads nothing yet. `dictionaries` may be null.
  virtual std::shared_ptr<IpcBatch> open_batch(
      IpcBody body, std::shared_ptr<const IpcDictionaries> dictionaries) const = 0;

  /// Returns a Parquet file with these columns of the rows, or nothing if reading them would take
  /// over `most_bytes`. The last batch's decompressed buffers do not count.
  virtual std::optional<std::string> to_parquet(std::span<const IpcRows> rows,
                                                std::span<const size_t> columns,
                                                uint64_t most_bytes) const = 0;
  /// Returns a Parquet file of all columns that has no row, or the first row of `batch` with its
  /// whole dictionaries. `batch` may be null.
  virtual std::string describe_as_parquet(std::shared_ptr<IpcBatch> batch) const = 0;
};

/// Makes one Arrow file or stream. Each call returns its next bytes.
class IpcWriter {
 public:
  virtual ~IpcWriter() = default;

  /// Adds the rows of a Parquet file. The first file gives the schema, and may have no rows.
  virtual std::string add(std::string_view parquet_file) = 0;
  virtual std::string finish() = 0;
};

}  // namespace ladle::parquet
