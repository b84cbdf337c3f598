#pragma once

#include "formats/sniff.hpp"

namespace ladle {

/// Settles a CSV or TSV file's separator, its quoting and the extent of its header.
/// `sniffed` comes with the format, the line end and whatever header the options gave.
void sniff_table(PeekStream& head, const std::string& name, const InputOptions& options,
                 Context& context, Sniffed& sniffed);

/// Whether text that is read as lines is a table with a header, or with line ends in its fields.
bool looks_like_table(std::string_view text, const Layout& layout);

}  // namespace ladle
