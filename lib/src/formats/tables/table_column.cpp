#include <fmt/core.h>

#include <bit>

#include "base/text.hpp"
#include "formats/tables/delimiters.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/table_profile.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

class TableColumn final : public Column {
 public:
  TableColumn(std::string name, size_t index) : name_(std::move(name)), index_(index) {}

  std::unique_ptr<Column> clone() const override {
    return std::make_unique<TableColumn>(name_, index_);
  }

  std::string_view value(std::string_view record, const Layout& layout) override {
    return field_of(record, layout);
  }

  std::string_view plain_value(std::string_view record, const Layout& layout) override {
    return plain_spelling(field_of(record, layout), layout);
  }

  bool find_easy_values(std::span<const Record> records, const Layout& layout,
                        std::span<std::string_view> values) override {
    constexpr size_t kFieldsInAStretch = 8;
    if (layout.escape || index_ >= kFieldsInAStretch) return false;
    find_early_fields(records, layout.delimiter, index_, values);
    return true;
  }

  std::optional<std::string_view> find(std::string_view record, const Layout& layout) override {
    try {
      return field_of(record, layout);
    } catch (const BadRecord&) {
      return std::nullopt;  // The row is too short.
    }
  }

  double plain_number(std::string_view record, const Layout& layout) override {
    try {
      return parse_short_decimal(field_of(record, layout));
    } catch (const BadRecord&) {
      return NAN;
    }
  }

  DecimalMark decimal_mark(const Layout& layout) const override {
    return layout.profile && !layout.decimal ? layout.profile->decimal_mark(index_)
                                             : Column::decimal_mark(layout);
  }

 private:
  [[gnu::always_inline]] std::string_view field_of(std::string_view record, const Layout& layout) {
    if (layout.escape && record.find(*layout.escape) != std::string_view::npos) {
      return parse_from(record, 0, layout);
    }
    while (record.ends_with('\n') || record.ends_with('\r')) record.remove_suffix(1);
    size_t column = 0;
    size_t start = 0;
    for (size_t offset = 0; offset < record.size(); offset += Delimiters::kStretchBytes) {
      const auto [separators, specials] = find_delimiters(record.substr(offset), layout.delimiter);
      const uint64_t before_specials = ~specials & (specials - 1);
      for (uint64_t rest = separators & before_specials; rest != 0; rest &= rest - 1) {
        const size_t at = offset + static_cast<size_t>(std::countr_zero(rest));
        if (column++ == index_) return {record.data() + start, at - start};
        start = at + 1;
      }
      if (specials != 0) return parse_from(record.substr(start), column, layout);
    }
    if (column < index_) throw_too_short(column + 1);
    return record.substr(start);
  }

  /// The slow path, which parses the rest of a row once a quote or an escape has been found.
  std::string_view parse_from(std::string_view rest, size_t column, const Layout& layout) {
    RowParser parser(layout);
    text_.clear();
    for (const char byte : rest) {
      const RowParser::Event event = parser.feed(byte);
      if (event == RowParser::Event::field_end && column++ == index_) break;
      if (event == RowParser::Event::text && column == index_) text_ += byte;
    }
    if (column < index_) throw_too_short(column + 1);
    return text_;
  }

  [[noreturn]] void throw_too_short(size_t columns) const {
    throw BadRecord(fmt::format("the row has no column {}, only {}; mend it, or check --delimiter",
                                quote(name_), counted(columns, "column")));
  }

  std::string name_;
  size_t index_;
  std::string text_;
};

}  // namespace

std::unique_ptr<Column> make_table_column(const std::string& name, const ColumnSource& source) {
  return std::make_unique<TableColumn>(name, column_index(name, source.names));
}

}  // namespace ladle
