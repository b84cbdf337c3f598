#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// What CSV, TSV and JSON Lines share. A record is a line that is not empty, and may hold line ends
/// within quotes if the layout is quoted. RowParser states the rule about quotes.
class RowFormat : public RecordFormat {
 public:
  using RecordFormat::RecordFormat;

  std::unique_ptr<Scanner> make_scanner(const Layout& layout) const override;
  std::unique_ptr<RecordFinder> make_finder(const Layout& layout) const override;
};

/// The bits of its scanner's phase.
enum TablePhase : uint32_t { kInRow = 1, kInField = 2, kAfterClosing = 4, kInQuotes = 8 };

constexpr std::string_view kJsonDocumentMessage =
    "this is a single JSON document, not JSON Lines; convert it, as with jq -c '.[]'";

}  // namespace ladle
