#pragma once

#include <functional>

#include "formats/layout.hpp"
#include "storage/byte_stream.hpp"

namespace ladle {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

/// A header is some bytes, then some lines.
struct HeaderExtent {
  uint64_t bytes = 0;
  uint64_t lines = 0;
};

bool skip_byte_order_mark(PeekStream& head);

/// Passes the header to `consume` in fragments, with a line end if it lacks its last, and counts
/// its lines into `layout`. A FASTA file's comments join it.
void read_header(PeekStream& head, HeaderExtent extent, const std::string& name, Layout& layout,
                 const std::function<void(std::string_view)>& consume);

}  // namespace ladle
