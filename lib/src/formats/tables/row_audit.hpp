#pragma once

#include "formats/record_format.hpp"
#include "formats/tables/row_parser.hpp"

namespace ladle {

/// Passes on the rows of a table or of JSON Lines, and makes a note of the first that suggests a
/// wrong reading of the input. A job gets one such note at most.
class RowAudit final : public RecordAudit {
 public:
  enum class Rows { delimited, json };

  /// `columns` is the header's number of them, or 0 without a header. `next` may be null.
  RowAudit(Rows rows, const Layout& layout, size_t columns, Context& context, RecordSink* next)
      : rows_(rows),
        layout_(layout),
        parser_(layout),
        columns_(columns),
        context_(context),
        next_(next) {}

  void look_at_head(std::string_view data) override;
  void write(uint64_t position, std::string_view fragment, bool last) override;
  void flush() override { next_->flush(); }

 private:
  std::string_view doubt_about_start(std::string_view row) const;
  void count_fields(std::string_view fragment, bool is_whole);
  void judge_fields(uint64_t position);
  void note(uint64_t position, std::string_view doubt);

  Rows rows_;
  Layout layout_;
  RowParser parser_;
  size_t columns_;
  Context& context_;
  RecordSink* next_;
  size_t separators_ = 0;
  bool has_text_ = false;
  bool is_open_ = false;
  bool has_noted_ = false;
};

}  // namespace ladle
