#pragma once

#include <string>
#include <string_view>

// Writes values as the text of JSON, CSV and TSV.

namespace ladle {

/// Appends `text` with quotes and escapes.
void append_json_string(std::string_view text, std::string& out);

/// Appends one field, in quotes if it needs them. An empty text is quoted too, to distinguish it
/// from null, for which nothing is appended.
void append_table_field(std::string_view text, char delimiter, std::string& out);

/// A line of only separators and spaces would not count as a row. If the row from `start` on is
/// such a line, this puts its first field in quotes.
void keep_blank_row(size_t start, char delimiter, std::string& out);

}  // namespace ladle
