#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "formats/tables/delimiters.hpp"
#include "formats/tables/doubt_audit.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// Reports a row whose number of fields differs from the header's.
class TableJudge final : public RowJudge {
 public:
  TableJudge(Layout layout, size_t columns)
      : layout_(std::move(layout)), parser_(layout_), columns_(columns) {}

  std::string doubt_about(std::string_view fragment, bool last) override {
    const bool is_first = !std::exchange(is_open_, !last);
    if (!is_first || !last || !count_fields_quickly(fragment)) count_fields(fragment);
    return last ? doubt_about_fields() : std::string();
  }

  std::vector<std::string_view> rows_of_head(std::string_view data) const override {
    std::vector<std::string_view> rows;
    for (const Row& row : split_rows(data.substr(0, kPageSize), layout_, kPageSize)) {
      if (!row.is_complete || row.is_empty()) continue;
      rows.push_back(data.substr(row.begin, row.end - row.begin));
    }
    return rows;
  }

 private:
  /// The fast path for a complete row. Returns false if the row needs the parser.
  bool count_fields_quickly(std::string_view row) {
    const size_t fields = layout_.escape ? 0 : count_fields_of(row, layout_);
    if (fields == 0) return false;
    separators_ = fields - 1;
    return true;
  }

  void count_fields(std::string_view fragment) {
    for (const char byte : fragment) {
      if (parser_.feed(byte) == RowParser::Event::field_end) ++separators_;
    }
  }

  std::string doubt_about_fields() {
    const size_t columns = std::exchange(separators_, 0) + 1;
    if (columns_ == 0 || columns == columns_) return {};
    return fmt::format("has {}, but the header has {}; it is copied as it is",
                       counted(columns, "column"), columns_);
  }

  Layout layout_;
  RowParser parser_;
  size_t columns_;  // 0 without a header.

  size_t separators_ = 0;
  bool is_open_ = false;
};

}  // namespace

std::unique_ptr<RecordAudit> make_row_audit(const AuditSetting& setting) {
  return make_doubt_audit(setting, [layout = setting.layout, columns = setting.columns] {
    return std::make_unique<TableJudge>(layout, columns);
  });
}

}  // namespace ladle
