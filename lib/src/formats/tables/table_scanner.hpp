#pragma once

#include "formats/scanner.hpp"

namespace ladle {

/// CSV, TSV and JSON Lines: a record is a line that is not empty, and may hold line ends within
/// quotes if the layout is quoted. RowParser states the rule about quotes.
std::unique_ptr<Scanner> make_table_scanner(const Layout& layout);

/// The bits of that scanner's phase.
enum TablePhase : uint32_t { kInRow = 1, kInField = 2, kAfterClosing = 4, kInQuotes = 8 };

/// `line` is counted from 1.
std::string unclosed_quote_message(uint64_t line);

constexpr std::string_view kJsonDocumentMessage =
    "this is a single JSON document, not JSON Lines; convert it, as with jq -c '.[]'";

}  // namespace ladle
