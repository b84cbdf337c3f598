#pragma once

#include <optional>
#include <string>

namespace ladle {

/// What a job will do with its inputs, as far as that affects how they are read.
struct Intent {
  /// False if the job only counts or indexes its inputs.
  bool gives_records = false;
  /// Whether the job names a column, so that the input must have columns.
  bool names_columns = false;
  /// The suffix of the first output's name, as `content_suffix` returns it.
  std::string output_suffix = {};
  /// False if the call relies on positions or on an index, so that it cannot add a scan.
  bool may_scan = false;
  /// In a mix: the value of the column `_source`.
  std::optional<std::string> source = {};
};

}  // namespace ladle
