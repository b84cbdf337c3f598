#pragma once

#include "formats/sizer.hpp"

namespace ladle {

/// Counts the bases of one or more reads. Their lines may be wrapped.
std::unique_ptr<Sizer> make_fastq_sizer(const Layout& layout);

/// Counts the bytes of all lines other than names and comments, without the line ends.
std::unique_ptr<Sizer> make_fasta_sizer(const Layout& layout);

}  // namespace ladle
