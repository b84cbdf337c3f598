#pragma once

#include "formats/record_format.hpp"

// The parts from which CSV, TSV and JSON Lines are put together.

namespace ladle {

/// A record is a line that is not empty, and may hold line ends within quotes if the layout is
/// quoted. RowParser states the rule about quotes.
std::unique_ptr<Scanner> make_row_scanner(const Layout& layout);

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

// For an input that is read as lines only because nothing else was said.

/// Throws InputError if it is an indented JSON document, and makes a note if it may be one on a
/// single line. True after a note.
bool note_if_json_document(Sniffing& input);
/// Makes a note if it looks like a table with a header, or with line ends in its fields.
void note_if_table(Sniffing& input);

constexpr std::string_view kJsonDocumentMessage =
    "this is a single JSON document, not JSON Lines; convert it, as with jq -c '.[]'";

}  // namespace ladle
