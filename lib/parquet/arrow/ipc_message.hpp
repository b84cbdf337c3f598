#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "base/units.hpp"

namespace ladle::parquet {

/// The metadata of one message of an Arrow file or stream, which says where its arrays lie in the
/// body that follows. Arrow's own reader loads whole bodies, and does not show these positions.
struct IpcMessage {
  enum class Kind { schema = 1, dictionary = 2, batch = 3 };
  enum class Codec { none, lz4, zstd };

  /// One for each array, parents before their children.
  struct Array {
    uint64_t length = 0;
    uint64_t nulls = 0;
  };

  /// Reads the FlatBuffer that Arrow's Message.fbs defines. Throws Damaged. All buffers of the
  /// result lie within the body.
  static IpcMessage parse(std::string_view bytes);

  Kind kind = Kind::schema;
  uint64_t body_bytes = 0;
  uint64_t rows = 0;
  std::vector<Array> arrays = {};
  std::vector<Extent> buffers = {};
  /// For each array of string views, the number of its buffers of text.
  std::vector<uint64_t> view_buffers = {};
  /// Each buffer is compressed by itself.
  Codec codec = Codec::none;
  std::int64_t dictionary_id = 0;
  /// Whether a dictionary extends the previous one of its ID, and does not replace it.
  bool is_delta = false;
};

/// Where the messages of an Arrow file begin, as its footer lists them.
struct IpcFooter {
  /// Reads the FlatBuffer that Arrow's File.fbs defines. Throws Damaged.
  static IpcFooter parse(std::string_view bytes);

  std::vector<uint64_t> dictionaries;
  std::vector<uint64_t> batches;
};

}  // namespace ladle::parquet
