#include "formats/tables/row_parser.hpp"

namespace ladle {

std::string unclosed_quote_message(uint64_t line) {
  return "line " + with_commas(line) +
         ": the quote that opens here is never closed; close it, or give --escape or -f lines";
}

std::vector<Row> split_rows(std::string_view text, const Layout& layout, size_t most) {
  std::vector<Row> rows;
  RowParser parser(layout);
  for (size_t at = 0; at < text.size() && rows.size() < most;) {
    Row& row = rows.emplace_back(Row{{""}, at});
    for (; at < text.size() && !row.is_complete; ++at) {
      const bool was_closed = parser.after_closing_quote();
      const RowParser::Event event = parser.feed(text[at]);
      if (event == RowParser::Event::text) row.fields.back() += text[at];
      if (event == RowParser::Event::field_end) row.fields.emplace_back();
      row.is_complete = event == RowParser::Event::row_end;
      row.has_quoted_field |= parser.in_quotes();
      row.is_malformed |= was_closed && event == RowParser::Event::text && !parser.in_quotes();
    }
    row.end = at;
    row.is_in_quotes = parser.in_quotes();
  }
  return rows;
}

}  // namespace ladle
