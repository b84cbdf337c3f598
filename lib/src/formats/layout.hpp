#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/units.hpp"
#include "ladle/options.hpp"

namespace ladle {

std::string_view name_of(Format format);

/// How an input's bytes divide into a header and records.
struct Layout {
  Format format = Format::lines;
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
  /// JSON that is a single document if it turns out to have only one line.
  bool may_be_document = false;

  /// The records start here in the decoded bytes, after any byte-order mark and header.
  uint64_t data_start = 0;
  uint64_t header_lines = 0;
  /// Where in the header its last row starts, which names a table's columns.
  std::optional<uint64_t> names_offset;

  bool is_table() const { return format == Format::csv || format == Format::tsv; }

  /// What a line that ends the input with `last_byte` still needs.
  std::string missing_line_end(char last_byte) const;

  /// Equal for layouts that give the same records. Indexes store it, so it must never change.
  std::string signature() const;

  /// For people: "lines", "records of 100 B".
  std::string description() const;
};

}  // namespace ladle
