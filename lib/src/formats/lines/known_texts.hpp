#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// The format for a known kind of text whose records are not lines, such as vCard. It sets the
/// layout's `record_start` if that needs one. Null for any other text. Throws InputError for a kind
/// that no rule is safe for, such as XML.
const RecordFormat* format_of_known_text(Sniffing& input);

}  // namespace ladle
