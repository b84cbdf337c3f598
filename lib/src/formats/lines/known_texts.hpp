#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// Returns the format for a known kind of text whose records are not lines, such as vCard. Sets the
/// layout's `record_start` if that format needs a pattern. Returns null for any other text. Throws
/// InputError for a kind of text that cannot safely be divided into records, such as XML.
const RecordFormat* format_of_known_text(Sniffing& input);

}  // namespace ladle
