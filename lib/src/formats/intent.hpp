#pragma once

#include <optional>
#include <string>

namespace ladle {

/// What the columns that a job names say about its inputs.
struct NamedColumns {
  /// Whether a scan reads a stored column of each record.
  bool are_read = false;
  /// Whether the input must store columns.
  bool need_a_table = false;
  /// Whether one is "text", which is also what a record of plain text is called.
  bool include_text = false;
};

/// What a job will do with its inputs, as far as that affects how they are read.
struct Intent {
  /// False if the job only counts or indexes its inputs.
  bool gives_records = false;
  NamedColumns columns = {};
  /// The suffix of the first output's name, as `content_suffix` returns it.
  std::string output_suffix = {};
  /// False if the call relies on positions or on an index, so that it cannot add a scan.
  bool may_scan = false;
  /// In a mix: the value of the column `_source`.
  std::optional<std::string> source = {};
  /// For a lookup, which refuses less than a job that gives records, but may make tables of rows.
  bool makes_tables = false;
};

}  // namespace ladle
