#pragma once

#include "formats/record_format.hpp"

// The parts from which CSV, TSV and JSON Lines are put together.

namespace ladle {

/// A record is a row that is not empty, and may hold line ends within quotes if the layout is
/// quoted. RowParser states the rule about quotes. The header again, and a last row of totals, are
/// no records.
std::unique_ptr<Scanner> make_table_scanner(const Layout& layout);
/// A record is a line that is not empty, a comment or a fence. See BadLines for one that is not
/// JSON.
std::unique_ptr<Scanner> make_json_scanner(const Layout& layout);

std::optional<RecordFinder> row_finder(const Layout& layout);

/// Settles a table's separator, its quoting and the extent of its header.
void sniff_table(Sniffing& input);

/// The fields of a header's row; none if that is empty.
std::vector<std::string> fields_of(std::string_view row, const Layout& layout);

/// `name` is one of the source's names, or a number from 1.
std::unique_ptr<Column> make_table_column(const std::string& name, const ColumnSource& source);
std::unique_ptr<Column> make_json_field(const std::string& name, const ColumnSource& source);

std::unique_ptr<RecordAudit> make_row_audit(const AuditSetting& setting);
std::unique_ptr<RecordAudit> make_json_audit(const AuditSetting& setting);

// For an input whose name and options say nothing of its format.

/// Throws InputError if it is an indented JSON document.
bool looks_like_json_lines(Sniffing& input);
/// CSV or TSV if its content shows a table, or if it is known to have columns. Otherwise null.
const RecordFormat* guess_table(Sniffing& input, bool has_columns);

constexpr std::string_view kJsonDocumentMessage =
    "this is a single JSON document, not JSON Lines; convert it, as with jq -c '.[]' for an array, "
    "or jq -c . for indented objects";

}  // namespace ladle
