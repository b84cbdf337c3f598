#pragma once

#include "formats/sizer.hpp"

namespace ladle {

/// Counts the bases of one read or of several, which may be wrapped.
std::unique_ptr<Sizer> make_fastq_sizer(const Layout& layout);

/// Counts all but line ends on the lines that are no name and no comment.
std::unique_ptr<Sizer> make_fasta_sizer(const Layout& layout);

}  // namespace ladle
