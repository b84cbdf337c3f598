#pragma once

#include "formats/record_format.hpp"

// Bytes that are no text, and that would be shredded if they were read as lines.

namespace ladle {

/// Throws InputError, with the name of the kind, for an archive, a database and the like, and for
/// compression that ladle cannot decode.
void refuse_containers(const Sniffing& input);

/// Throws InputError for what a failed download leaves: a web page, or a Git LFS pointer.
void refuse_stand_ins(const Sniffing& input);

/// Throws InputError if the head is of no known kind, but does not look like text.
void refuse_binary(const Sniffing& input);

/// For fixed-size records: throws InputError if a header that ladle knows would count among them.
void refuse_unsaid_header(const Sniffing& input);

}  // namespace ladle
