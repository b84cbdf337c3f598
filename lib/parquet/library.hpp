#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/units.hpp"
#include "formats/tables/column_type.hpp"
#include "ladle/error.hpp"
#include "parquet/arrow/ipc_library.hpp"

namespace simdjson::dom {
class element;
}  // namespace simdjson::dom

// The interface to what ladle uses of Arrow's libparquet: footers, decompression, decoding and
// encoding. It is implemented in lib/parquet/module, which is loaded when the first Parquet file is
// opened. The module does no I/O, starts no thread and calls nothing in the engine. This header and
// arrow/ipc_library.hpp are all that the module and the engine share. Every const method here is
// thread-safe.

namespace ladle::parquet {

/// Describes a fault in some bytes. The code that read them adds the file's and the column's names.
class Damaged : public InputError {
 public:
  explicit Damaged(const std::string& fault) : InputError(Verbatim{}, fault) {}
};

enum class Physical { boolean, int32, int64, int96, float32, float64, bytes, fixed_bytes };

/// The logical type of a stored value, as far as it affects how the value is written as text.
enum class Meaning {
  none,
  text,
  unsigned_integer,
  decimal,
  date,
  time,
  timestamp,
  interval,
  uuid,
  float16,
};

struct ValueType {
  Physical physical = Physical::bytes;
  /// The size of one value in bytes, or 0 if the size varies. A boolean takes one byte.
  size_t width = 0;
  Meaning meaning = Meaning::none;
  /// The number of digits after the point, in a decimal or in the seconds of a time.
  size_t digits = 0;
  bool is_utc = false;
  /// The type's name in messages. It also distinguishes types whose other members are equal.
  std::string name = {};
  /// The number of bits of an integer, or the total number of digits of a decimal. 0 for other
  /// types.
  size_t precision = 0;
  /// Whether this is the null type, whose columns hold only nulls.
  bool is_null = false;

  bool operator==(const ValueType&) const = default;
};

/// Whether Arrow reads a leaf as categories, which are the values of its dictionary.
enum class CategoryKind { none, unordered, ordered };

/// The details of a node that only the module knows, such as its field ID.
struct NodeOrigin;

/// A node of the schema tree, as a file stores it.
struct Node {
  enum class Kind { value, group, list, map };

  std::string name;
  Kind kind = Kind::group;
  bool is_optional = false;
  bool is_repeated = false;
  ValueType type = {};
  std::vector<Node> children = {};
  CategoryKind categories = CategoryKind::none;
  /// For a top-level column, a signature of the type that Arrow stored for it. Equal types have
  /// equal signatures. Empty if Arrow stored no type.
  std::string arrow_type = {};
  /// Null for a string or int64 node that ladle created and that no file stores.
  std::shared_ptr<const NodeOrigin> origin = nullptr;
  /// Whether the node's logical type is newer than libparquet. The engine then keeps the type's
  /// Thrift bytes in `unknown_type`.
  bool has_unknown_type = false;
  std::string unknown_type = {};
};

using KeyValues = std::vector<std::pair<std::string, std::string>>;

/// A column chunk: one leaf of one row group, as the footer describes it. The values have not been
/// validated.
struct Chunk {
  Extent stored;
  uint64_t uncompressed_size = 0;
  uint64_t entries = 0;
  int codec = 0;
  /// Empty if the chunk has no offset index.
  Extent offset_index = {};
  /// 0 if the footer does not say.
  uint64_t data_pages = 0;
  /// The number of data pages that do not use the dictionary.
  uint64_t plain_pages = 0;
  /// The size of the dictionary, which comes first in the stored bytes. 0 if the footer does not
  /// say.
  uint64_t dictionary_bytes = 0;

  /// Estimates the number of data pages if the footer does not give it. Most writers end a page at
  /// about a megabyte.
  uint64_t likely_pages() const {
    return data_pages > 0 ? data_pages : divide_up(uncompressed_size, kMiB);
  }
};

/// What the footer says of the values in a column chunk. Any of it may be missing.
struct Statistics {
  /// The number of entries without a value.
  std::optional<uint64_t> nulls;
  /// A lower and an upper bound of the values, in their plain encoding and without a length.
  std::optional<std::pair<std::string, std::string>> range;
};

struct PageLocation {
  Extent stored;
  uint64_t first_row = 0;
};

/// Consecutive entries of a leaf. Only an entry at the leaf's highest definition level has a value.
/// Repetition or definition levels are not listed if the leaf's highest such level is 0.
struct Entries {
  size_t count = 0;
  std::vector<std::int16_t> repetitions;
  std::vector<std::int16_t> definitions;
  /// The values, packed together, if the type has a fixed width.
  std::vector<char> fixed;
  /// The values, if their size varies.
  std::vector<std::string_view> varying;
};

struct StoredPage {
  /// The page's bytes, starting with its header.
  std::string_view bytes;
  int codec = 0;
  /// See PageHeader.
  bool is_plain = false;
  /// A hint that only about this leading fraction of the page's entries will be read.
  double needed_fraction = 1;
};

/// A decompressed page whose checksum has been verified. It may point into the StoredPage's bytes.
class Page {
 public:
  virtual ~Page() = default;

  /// How many rows begin in a data page.
  virtual uint64_t count_rows() const = 0;
  /// Returns the values of a dictionary page. The leaf's values must be of variable size.
  virtual std::vector<std::string> dictionary_values() const = 0;
};

/// Decodes one data page after another.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// Skips the rest of the previous page and starts on `page`. The previous page must stay alive
  /// until this call returns.
  virtual void turn_to(Page& page) = 0;
  virtual void skip(size_t count) = 0;
  /// Reads between 1 and `most` entries. The page must have an entry left. The result is valid
  /// until the next call.
  virtual const Entries& read(size_t most) = 0;
};

/// Encodes one row group, leaf by leaf, as a complete Parquet file in memory.
class GroupEncoder {
 public:
  virtual ~GroupEncoder() = default;

  virtual void begin_leaf() = 0;
  /// `entries` must hold whole rows. A page ends only between two calls.
  virtual void write(const Entries& entries) = 0;
  virtual std::string finish() = 0;
};

class Encoder {
 public:
  virtual ~Encoder() = default;

  virtual std::unique_ptr<GroupEncoder> begin_group() const = 0;
  /// Returns a file without rows. Only this file has the key-value metadata, which is valid for the
  /// groups that have been encoded so far.
  virtual std::string empty_file() const = 0;
};

struct OutputSchema {
  struct Column {
    /// Each node of the column is as some input file stores it, except that it may have become
    /// optional or lost its Arrow type.
    const Node* node;
    /// The column's index in the first file. A column that ladle added has an index past that
    /// file's columns.
    size_t number;
    /// The name that the column is written under.
    std::string name;
  };

  std::vector<Column> columns;
  /// For each leaf of the columns, the categories that are known in advance.
  std::vector<std::span<const std::string>> categories;
  KeyValues metadata;
};

/// The first file's schema information other than its columns.
class StoredSchema {
 public:
  virtual ~StoredSchema() = default;

  virtual std::unique_ptr<Encoder> make_encoder(const OutputSchema& output) const = 0;
};

class Footer {
 public:
  virtual ~Footer() = default;

  virtual bool is_encrypted() const = 0;
  /// Whether this is a summary file, which describes the rows of other files.
  virtual bool is_summary() const = 0;
  virtual Node root() const = 0;
  virtual std::shared_ptr<const StoredSchema> stored_schema() const = 0;
  /// Returns the key-value metadata except Arrow's schema, which is part of stored_schema().
  virtual KeyValues metadata() const = 0;

  /// Returns the number of rows in each row group.
  virtual std::vector<uint64_t> rows() const = 0;
  virtual Chunk chunk(size_t group, size_t leaf) const = 0;
  virtual Statistics statistics(size_t group, size_t leaf) const = 0;

  /// The footer must outlive pages and decoders.
  virtual std::unique_ptr<Page> open_page(size_t leaf, const StoredPage& stored) const = 0;
  /// `dictionary` may be null. It must outlive the decoder.
  virtual std::unique_ptr<Decoder> open_decoder(size_t leaf, const Page* dictionary) const = 0;
};

/// Parses a line of JSON into the second argument, and returns false if it is not valid. The engine
/// supplies it: libparquet exports another version of simdjson under the same names, and a call
/// from the module would reach that version.
using JsonParser = std::function<bool(std::string_view, simdjson::dom::element&)>;

/// Any method of this class or of the classes above may throw Damaged.
class Library {
 public:
  virtual ~Library() = default;

  virtual std::unique_ptr<Footer> parse_footer(std::string_view bytes) const = 0;
  virtual std::vector<PageLocation> parse_offset_index(std::string_view bytes) const = 0;
  /// Converts lines of JSON into a file of one row group, or of none if there are no lines. Their
  /// fields must have the types of `row`.
  virtual std::string import_json(std::string_view lines, const ColumnType& row,
                                  const JsonParser& parse) const = 0;

  /// `metadata` is that of the first message of an Arrow file or stream.
  virtual std::unique_ptr<IpcSchema> parse_ipc_schema(std::string_view metadata) const = 0;
  virtual std::unique_ptr<IpcWriter> make_ipc_writer(bool is_stream) const = 0;
};

/// The module's only exported symbol. Increase its number whenever a declaration in this header
/// changes.
#define LADLE_PARQUET_ENTRY ladle_parquet_library_5
using LibraryEntry = const Library*();

}  // namespace ladle::parquet
