#pragma once

#include "formats/record_format.hpp"

// Doubts about an input that is read as lines only because nothing else was said.

namespace ladle {

/// Throws InputError if it is an indented JSON document, and makes a note if it may be one on a
/// single line. True after a note.
bool note_if_json_document(Sniffing& input);

/// Makes a note if it looks like a table with a header, or with line ends in its fields.
void note_if_table(Sniffing& input);

}  // namespace ladle
