#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/units.hpp"
#include "ladle/error.hpp"

// What ladle takes from Arrow's libparquet: footers, decompression, decoding and encoding. It lives
// in a module, lib/parquet, which is loaded when Parquet is first met. The module does no I/O,
// starts no thread and calls nothing in the engine, and this header is all that the two share.
// Whatever is const here is thread-safe.

namespace ladle::parquet {

/// What is wrong with some bytes. Their reader adds the file and the column.
class Damaged : public InputError {
 public:
  explicit Damaged(const std::string& fault) : InputError(Verbatim{}, fault) {}
};

enum class Physical { boolean, int32, int64, int96, float32, float64, bytes, fixed_bytes };

/// What a stored value stands for, as far as that changes how it is spelled.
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
  /// Of one value; 0 if that varies. A boolean takes a byte.
  size_t width = 0;
  Meaning meaning = Meaning::none;
  /// After the point, of a decimal or of a second.
  size_t digits = 0;
  bool is_utc = false;
  /// For people. It tells apart the types that the rest does not.
  std::string name = {};
  /// Of an integer, its bits; of a decimal, all its digits; else 0.
  size_t precision = 0;
  /// Whether it is the type that has no values, only nulls.
  bool is_null = false;

  bool operator==(const ValueType&) const = default;
};

/// Whether Arrow reads a leaf as categories, which are the values of its dictionary.
enum class CategoryKind { none, unordered, ordered };

/// All that the module knows of a node beyond what Node says, such as its field ID.
struct NodeOrigin;

/// The schema as a file stores it.
struct Node {
  enum class Kind { value, group, list, map };

  std::string name;
  Kind kind = Kind::group;
  bool is_optional = false;
  bool is_repeated = false;
  ValueType type = {};
  std::vector<Node> children = {};
  CategoryKind categories = CategoryKind::none;
  /// Of a top-level column: equal where Arrow has stored the same type for it, and empty if none.
  std::string arrow_type = {};
  /// Null for a string or an int64 that no file has so.
  std::shared_ptr<const NodeOrigin> origin = nullptr;
  /// Whether its logical type is newer than the library. The engine then keeps its Thrift bytes.
  bool has_unknown_type = false;
  std::string unknown_type = {};
};

using KeyValues = std::vector<std::pair<std::string, std::string>>;

/// One leaf of one row group, as the footer describes it. Nothing here has been checked.
struct Chunk {
  Extent stored;
  uint64_t plain_size = 0;
  uint64_t entries = 0;
  int codec = 0;
  /// Empty if there is none.
  Extent offset_index = {};
  /// 0 if the footer does not say.
  uint64_t data_pages = 0;
  /// Those among them that do not use the dictionary.
  uint64_t plain_pages = 0;
  /// The first of the stored bytes; 0 if the footer does not say.
  uint64_t dictionary_bytes = 0;

  /// Most writers end a page at about a megabyte.
  uint64_t likely_pages() const {
    return data_pages > 0 ? data_pages : divide_up(plain_size, kMiB);
  }
};

struct PageLocation {
  Extent stored;
  uint64_t first_row = 0;
};

/// Consecutive entries of a leaf. Only those at its highest definition level have a value, and a
/// level whose highest is 0 is not listed.
struct Entries {
  size_t count = 0;
  std::vector<std::int16_t> repetitions;
  std::vector<std::int16_t> definitions;
  /// Values of one width, side by side,
  std::vector<char> fixed;
  /// or else the others.
  std::vector<std::string_view> varying;
};

struct StoredPage {
  /// From its header on.
  std::string_view bytes;
  int codec = 0;
  /// See PageHeader.
  bool is_plain = false;
  /// A hint: about this fraction of its entries, from the first on, will be read.
  double needed_fraction = 1;
};

/// A page whose checksum is right, decompressed. It may point into the bytes that it came from.
class Page {
 public:
  virtual ~Page() = default;

  /// How many rows begin in a data page.
  virtual uint64_t count_rows() const = 0;
  /// Those of a dictionary page, whose values must vary in size.
  virtual std::vector<std::string> dictionary_values() const = 0;
};

/// Decodes one data page after another.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// Leaves what remains of the page before. That must live until this returns.
  virtual void turn_to(Page& page) = 0;
  virtual void skip(size_t count) = 0;
  /// From 1 to `most` entries, which the page must still have. They are valid until the next call.
  virtual const Entries& read(size_t most) = 0;
};

/// Makes a whole file of one row group, in memory, leaf by leaf.
class GroupEncoder {
 public:
  virtual ~GroupEncoder() = default;

  virtual void begin_leaf() = 0;
  /// Whole rows. A page ends only between two calls.
  virtual void write(const Entries& entries) = 0;
  virtual std::string finish() = 0;
};

class Encoder {
 public:
  virtual ~Encoder() = default;

  virtual std::unique_ptr<GroupEncoder> begin_group() const = 0;
  /// A file without rows, which alone has the key-value metadata. That suits the groups so far.
  virtual std::string empty_file() const = 0;
};

struct OutputSchema {
  struct Column {
    /// Each of its nodes is as some file stores it, but may be optional, and without its Arrow
    /// type.
    const Node* node;
    /// Its place in the first file. One beyond those is that of an added column.
    size_t number;
  };

  std::vector<Column> columns;
  /// For each of their leaves, those that are known in advance.
  std::vector<std::span<const std::string>> categories;
  KeyValues metadata;
};

/// What the first file's schema says beyond its columns.
class StoredSchema {
 public:
  virtual ~StoredSchema() = default;

  virtual std::unique_ptr<Encoder> make_encoder(const OutputSchema& output) const = 0;
};

class Footer {
 public:
  virtual ~Footer() = default;

  virtual bool is_encrypted() const = 0;
  /// Whether it describes the rows of other files.
  virtual bool is_summary() const = 0;
  virtual Node root() const = 0;
  virtual std::shared_ptr<const StoredSchema> stored_schema() const = 0;
  /// Without Arrow's schema, which is part of the stored one.
  virtual KeyValues metadata() const = 0;

  /// Those of each row group.
  virtual std::vector<uint64_t> rows() const = 0;
  virtual Chunk chunk(size_t group, size_t leaf) const = 0;
  /// How many of its entries have no value, if its statistics say so.
  virtual std::optional<uint64_t> nulls(size_t group, size_t leaf) const = 0;

  /// The footer must outlive pages and decoders.
  virtual std::unique_ptr<Page> open_page(size_t leaf, const StoredPage& stored) const = 0;
  /// `dictionary` may be null, and must outlive it.
  virtual std::unique_ptr<Decoder> open_decoder(size_t leaf, const Page* dictionary) const = 0;
};

/// Any call, here and above, may throw Damaged.
class Library {
 public:
  virtual ~Library() = default;

  virtual std::unique_ptr<Footer> parse_footer(std::string_view bytes) const = 0;
  virtual std::vector<PageLocation> parse_offset_index(std::string_view bytes) const = 0;
};

/// The module's only symbol. Its number goes up with every change to this header.
#define LADLE_PARQUET_ENTRY ladle_parquet_library_2
using LibraryEntry = const Library*();

}  // namespace ladle::parquet
