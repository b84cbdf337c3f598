#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/units.hpp"
#include "ladle/options.hpp"

namespace ladle {

struct RecordFormat;
struct RecordFinder;
class Scanner;
namespace parquet {
class Table;
}

extern const RecordFormat kLines;

/// How an input's bytes divide into a header and records.
struct Layout {
  const RecordFormat* format = &kLines;
  /// Not 0 for fixed-size records, which have no lines.
  uint64_t record_size = 0;
  uint64_t lines_per_record = 1;
  /// The byte that ends a line.
  char terminator = '\n';
  /// Whether the first line ends with CR LF.
  bool crlf = false;
  char delimiter = ',';
  /// Whether a table's fields can be quoted.
  bool quoted = false;
  /// In a table, it makes the next byte plain text.
  std::optional<char> escape;
  /// How many fields a table's first rows would have if backslashes were escapes.
  uint32_t width = 0;
  /// What begins every header line and no record; 0 if there is no such byte.
  char header_mark = 0;
  /// Whether a record is two FASTQ reads.
  bool interleaved = false;
  /// JSON that is a single document if it turns out to have only one line.
  bool may_be_document = false;
  /// What the first line of a record begins with, as an RE2 pattern; empty for other formats.
  std::string record_start;
  /// Of Parquet, once its footer is read: what its rows hold.
  std::shared_ptr<const parquet::Table> table;

  /// The records start here in the decoded bytes, after any byte-order mark and header.
  uint64_t data_start = 0;
  uint64_t header_lines = 0;
  /// Where in the header its last row starts, which names a table's columns.
  std::optional<uint64_t> names_offset;

  bool has_fixed_size() const { return record_size > 0; }

  std::unique_ptr<Scanner> make_scanner() const;

  /// Empty if a record's start cannot be found in mid-file.
  std::optional<RecordFinder> finder() const;

  /// `bytes` through their first line end, or all of them.
  std::string_view first_line_of(std::string_view bytes) const;

  /// A line without its line end, and without the CR before that.
  std::string_view text_of(std::string_view line) const;

  /// What a line that ends the input with `last_byte` still needs.
  std::string missing_line_end(char last_byte) const;

  /// Equal for layouts that give the same records. Indexes store it, so it must never change.
  std::string signature() const;

  std::string description() const;
};

}  // namespace ladle
