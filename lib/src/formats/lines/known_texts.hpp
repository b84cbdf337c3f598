#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// Makes a note if an input that is read as lines is of a known kind whose records are not lines.
/// True after a note.
bool note_if_known_text(const Sniffing& input);

/// For an input that is read in another format than lines, whatever its content.
void note_if_web_page(const Sniffing& input);

}  // namespace ladle
