#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// A record runs from a line that begins with a match of the layout's `record_start` up to the next
/// such line. Any lines before the first record are the header. This format is chosen by
/// --record-start, not by --format.
extern const RecordFormat kPatterned;

/// Throws UsageError if `pattern` is empty or is not a valid RE2 pattern.
void check_record_start(const std::string& pattern);

}  // namespace ladle
