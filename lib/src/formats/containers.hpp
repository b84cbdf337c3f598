#pragma once

#include "formats/record_format.hpp"

// Checks that reject inputs which are not text, and which would give garbage if read as lines.

namespace ladle {

/// Throws InputError for an archive, a database or a similar container, and for compression that
/// ladle cannot decode. The message names the kind of file.
void refuse_containers(const Sniffing& input);

/// Throws InputError for what a failed download leaves: a web page, or a Git LFS pointer.
void refuse_failed_downloads(const Sniffing& input);

/// Throws InputError if the head of the input does not look like text. This catches binary data of
/// an unknown kind.
void refuse_binary(const Sniffing& input);

/// For fixed-size records: throws InputError if the input begins with a known header (NumPy's) that
/// the options do not declare, so that the header would be read as records.
void refuse_undeclared_header(const Sniffing& input);

}  // namespace ladle
