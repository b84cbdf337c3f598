#pragma once

#include "formats/scanner.hpp"
#include "formats/screening.hpp"

namespace ladle {

/// Implements `Scanner::scan` for rows, with vector instructions. It must agree with RowParser.
void mark_rows(const Layout& layout, const char* data, size_t from, size_t to, ScanState& state,
               Marks marks, Screening* screening = nullptr);

constexpr const char* kStrayQuoteRefusal =
    "the quote that opens here joins several lines into one row, and closes in mid-field; mend it, "
    "or give -f lines -H if every line is a row";

/// The bits of ScanState::phase in `mark_rows`.
enum TablePhase : uint32_t {
  kInRow = 1,
  kInField = 2,
  kAfterClosing = 4,
  kInQuotes = 8,
  /// The last byte was an escape, or would be one with --escape.
  kAfterEscape = 16,
  kAfterEscapedReturn = 32,
  /// The current quoted field has contained a backslash before a quote.
  kHadEscapedQuote = 64,
  /// Only spaces have come since a closing quote.
  kInSpacesAfterClosing = 128,
};

}  // namespace ladle
