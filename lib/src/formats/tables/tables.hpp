#pragma once

#include "formats/record_format.hpp"

// The parts from which CSV, TSV and JSON Lines are put together.

namespace ladle {

/// A record is a non-empty row. If the layout is quoted, a row may contain line ends within quotes.
/// RowParser states the rules for quotes. A repeated header and a last row of totals are not
/// records.
std::unique_ptr<Scanner> make_table_scanner(const Layout& layout);
/// A record is a line that is not empty, a comment or a Markdown fence. See BadLines for a line
/// that is not JSON.
std::unique_ptr<Scanner> make_json_scanner(const Layout& layout);

std::optional<RecordFinder> row_finder(const Layout& layout);

/// Determines a table's separator, its quoting and the extent of its header.
void sniff_table(Sniffing& input);

/// Returns the fields of a header row, or no fields if `row` is empty.
std::vector<std::string> fields_of(std::string_view row, const Layout& layout);

/// `name` is one of the source's names, or a number from 1.
std::unique_ptr<Column> make_table_column(const std::string& name, const ColumnSource& source);
std::unique_ptr<Column> make_json_field(const std::string& name, const ColumnSource& source);

std::unique_ptr<RecordAudit> make_row_audit(const AuditSetting& setting);
std::unique_ptr<RecordAudit> make_json_audit(const AuditSetting& setting);

// The next two functions are for an input whose name and options do not give its format.

/// Throws InputError if the input is an indented JSON document.
bool looks_like_json_lines(Sniffing& input);
/// Returns CSV or TSV if the content looks like a table, or if `has_columns` is set. Otherwise
/// returns null.
const RecordFormat* guess_table(Sniffing& input, bool has_columns);

constexpr std::string_view kJsonDocumentMessage =
    "this is a single JSON document, not JSON Lines; pipe in its array of records, as with "
    "'jq .data', or its objects, as with 'jq -c .'";

}  // namespace ladle
