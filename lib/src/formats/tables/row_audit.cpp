#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// Passes on the rows of a table, and makes a note of the first that suggests a
/// wrong reading of the input. A job gets one such note at most.
class RowAudit final : public RecordAudit {
 public:
  explicit RowAudit(const AuditSetting& setting)
      : layout_(setting.layout),
        parser_(layout_),
        columns_(setting.columns),
        context_(setting.context),
        next_(setting.next) {}

  void look_at_head(std::string_view data) override;
  void write(uint64_t position, std::string_view fragment, bool last) override;
  void flush() override { next_->flush(); }

 private:
  std::string_view doubt_about_start(std::string_view row) const;
  void count_fields(std::string_view fragment, bool is_whole);
  void judge_fields(uint64_t position);
  void note(uint64_t position, std::string_view doubt);

  Layout layout_;
  RowParser parser_;
  size_t columns_;  // 0 without a header.
  Context& context_;
  RecordSink* next_;
  size_t separators_ = 0;
  bool has_text_ = false;
  bool is_open_ = false;
  bool has_noted_ = false;
};

void RowAudit::look_at_head(std::string_view data) {
  uint64_t position = 0;
  for (const Row& row : split_rows(data.substr(0, kPageSize), layout_, kPageSize)) {
    if (!row.is_complete || row.is_empty_line()) continue;
    write(position++, data.substr(row.begin, row.end - row.begin), true);
  }
}

void RowAudit::write(uint64_t position, std::string_view fragment, bool last) {
  if (next_ != nullptr) next_->write(position, fragment, last);
  if (has_noted_) return;
  const bool is_first = !std::exchange(is_open_, !last);
  if (is_first) {
    const std::string_view doubt = doubt_about_start(fragment);
    if (!doubt.empty()) return note(position, doubt);
  }
  count_fields(fragment, is_first && last);
  if (last) judge_fields(position);
}

std::string_view RowAudit::doubt_about_start(std::string_view row) const {
  const std::string_view field = row.substr(row.starts_with('"') ? 1 : 0, 6);
  const bool is_total = field.size() == 6 && (field[0] == 'T' || field[0] == 't') &&
                        lower_case(field.substr(0, 5)) == "total" &&
                        (field[5] == layout_.delimiter || field[5] == '"');
  return is_total ? "looks like a totals row, but counts as a record; remove it if it is one" : "";
}

void RowAudit::count_fields(std::string_view fragment, bool is_whole) {
  if (is_whole && !layout_.escape && fragment.find('"') == std::string_view::npos) {
    separators_ =
        static_cast<size_t>(std::count(fragment.begin(), fragment.end(), layout_.delimiter));
    has_text_ = std::ranges::any_of(fragment, [&](char byte) {
      return byte != layout_.delimiter && byte != ' ' && byte != '\r' && byte != '\n';
    });
    return;
  }
  for (const char byte : fragment) {
    const RowParser::Event event = parser_.feed(byte);
    separators_ += event == RowParser::Event::field_end ? 1 : 0;
    has_text_ |= event == RowParser::Event::text || byte == '"';
  }
}

void RowAudit::judge_fields(uint64_t position) {
  const size_t columns = std::exchange(separators_, 0) + 1;
  if (!std::exchange(has_text_, false)) {
    note(position, fmt::format("has {} alone, but counts as a record; to leave such rows out, pipe "
                               "the file through a filter and give -f {}",
                               columns > 1 ? "separators" : "spaces", layout_.format->name));
  } else if (columns_ != 0 && columns != columns_) {
    note(position,
         fmt::format("has {}, but the header has {}; check --delimiter (now {}), "
                     "--header-lines and the quotes, or give -f lines",
                     counted(columns, "column"), columns_, quote({&layout_.delimiter, 1})));
  }
}

void RowAudit::note(uint64_t position, std::string_view doubt) {
  context_.note_once("doubtful row", fmt::format("row {} {}", with_commas(position + 1), doubt));
  has_noted_ = true;
}

}  // namespace

std::unique_ptr<RecordAudit> make_row_audit(const AuditSetting& setting) {
  return setting.context.takes_notes() ? std::make_unique<RowAudit>(setting) : nullptr;
}

}  // namespace ladle
