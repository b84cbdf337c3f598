#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/columns.hpp"
#include "formats/tables/row_audit.hpp"
#include "formats/tables/row_format.hpp"
#include "formats/tables/sniff_table.hpp"

namespace ladle {
namespace {

/// A table's line end is its first outside quotes: old Mac spreadsheets end rows with CR, but lines
/// within a field with LF.
void reconsider_line_end(PeekStream& head, Layout& layout) {
  const std::string_view line = head.peek_through('\n', kHeadBytes);
  bool in_quotes = false;
  for (size_t at = 0; at + 2 < line.size(); ++at) {
    in_quotes ^= line[at] == '"';
    if (line[at] != '\r' || line[at + 1] == '\r' || in_quotes) continue;
    layout.terminator = '\r';
    layout.crlf = false;
    return;
  }
}

class Delimited final : public RowFormat {
 public:
  Delimited(std::string_view name, std::vector<std::string_view> suffixes, Dialect dialect)
      : RowFormat({.name = name,
                   .suffixes = std::move(suffixes),
                   .takes_delimiter = true,
                   .mixes_with_others = true}),
        dialect_(dialect) {}

  void sniff(Sniffing& input) const override {
    reconsider_line_end(input.head, input.layout);
    sniff_table(input, dialect_);
  }

  std::vector<std::string> column_names(std::string_view row, const Layout& layout) const override {
    return split_rows(row, layout, 1).front().fields;
  }

  std::unique_ptr<Column> make_column(const std::string& name,
                                      const std::vector<std::string>& names) const override {
    return make_table_column(name, names);
  }

  std::unique_ptr<RecordAudit> make_audit(const Layout& layout, size_t columns, Context& context,
                                          RecordSink* next) const override {
    return std::make_unique<RowAudit>(RowAudit::Rows::delimited, layout, columns, context, next);
  }

  std::string describe(const Layout& layout) const override {
    return fmt::format("{} separated by {}", name(), quote({&layout.delimiter, 1}));
  }

 private:
  Dialect dialect_;
};

}  // namespace

const RecordFormat& csv_format() {
  static const Delimited format("csv", {".csv", ".psv"}, Dialect::csv);
  return format;
}

const RecordFormat& tsv_format() {
  static const Delimited format("tsv", {".tsv", ".tab"}, Dialect::tsv);
  return format;
}

}  // namespace ladle
