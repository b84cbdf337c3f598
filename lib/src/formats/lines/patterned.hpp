#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// A record runs from a line that begins with a match of the layout's `record_start` up to the
/// next. What precedes the first is the header. It is chosen by --record-start, not by --format.
extern const RecordFormat kPatterned;

/// Throws UsageError unless that is a pattern which RE2 takes.
void check_record_start(const std::string& pattern);

}  // namespace ladle
