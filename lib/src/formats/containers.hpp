#pragma once

#include "formats/record_format.hpp"

// Bytes that are no text, and that would be shredded if they were read as lines.

namespace ladle {

/// Throws InputError, with the name of the kind, for an archive, a database and the like, and for
/// compression that ladle cannot decode.
void refuse_containers(const Sniffing& input);

/// Makes a note if the head is of no known kind, but does not look like text.
void note_if_binary(const Sniffing& input);

}  // namespace ladle
