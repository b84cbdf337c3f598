#pragma once

#include <string>

namespace ladle {

/// What a job means to do with its inputs, as far as that bears on how they are read.
struct Intent {
  /// False if it only counts or indexes them.
  bool gives_records = false;
  /// Whether the call names a column, so that the input must have columns.
  bool names_columns = false;
  /// That of the first output's name, as `content_suffix` gives it.
  std::string output_suffix = {};
};

}  // namespace ladle
