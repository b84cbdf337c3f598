#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// CSV is quoted, and its separator is sniffed. TSV has tabs, and its quoting is sniffed.
enum class Dialect { csv, tsv };

/// Settles a table's separator, its quoting and the extent of its header.
void sniff_table(Sniffing& input, Dialect dialect);

}  // namespace ladle
