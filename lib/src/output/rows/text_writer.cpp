// Rows as JSON Lines, CSV or TSV.

#include <algorithm>

#include "formats/parquet/row_text.hpp"
#include "formats/parquet/table.hpp"
#include "output/rows/row_queue.hpp"
#include "output/rows/row_writer.hpp"

namespace ladle {
namespace {

class TextWriter final : public WholeRowWriter {
 public:
  TextWriter(RowFormat format, RecordWriter& target, Context& context, size_t siblings)
      : WholeRowWriter(target),
        context_(context),
        is_json_(format == RowFormat::json_lines),
        delimiter_(format == RowFormat::tsv ? '\t' : ','),
        block_bytes_(std::clamp<size_t>(kMiB / siblings, kKiB, 256 * kKiB)),
        queue_(
            context.pool(), helpers_for(siblings),
            [this](const RowBlock& rows) { return text_of(rows); },
            [this](const RowQueue::Result& text) { emit(text); }) {}

  void write_header(const CommonHeader& header) override {
    schema_ = &header.layout().table->schema();
    std::string names;
    parquet::RowText(*schema_).append_names(delimiter_, names);
    // JSON repeats them in every row.
    bytes_added_to_a_row_ = is_json_ ? names.size() + 8 * schema_->chosen().size() : 0;
    const RecordFormat& format = is_json_ ? kJsonLines : (delimiter_ == ',' ? kCsv : kTsv);
    target().write_header(header_.emplace(context_, Layout{&format}, is_json_ ? "" : names));
  }

  void flush() override {
    queue_.flush();
    target().flush();
  }

  void finish() override {
    queue_.flush();
    target().finish();
  }

 private:
  unsigned helpers_for(size_t siblings) const {
    if (context_.threads() == 1 || siblings > 4) return 0;
    return context_.affordable_threads(context_.threads(), 4 * block_bytes_ * siblings);
  }

  void add(std::string_view row) override {
    RowBlock& block = queue_.block();
    block.add(row);
    if (block.bytes.size() + block.size() * bytes_added_to_a_row_ >= block_bytes_) {
      queue_.end_block();
    }
  }

  RowQueue::Result text_of(const RowBlock& rows) const {
    parquet::RowText text(*schema_);
    RowQueue::Result result;
    for (size_t row = 0; row < rows.size(); ++row) {
      is_json_ ? text.append_json(rows.row(row), result.bytes)
               : text.append_delimited(rows.row(row), delimiter_, result.bytes);
      result.ends.push_back(result.bytes.size());
    }
    return result;
  }

  void emit(const RowQueue::Result& text) {
    if (target().takes_bytes()) return target().write(0, text.bytes, true);
    for (size_t start = 0; const size_t end : text.ends) {
      target().write(0, std::string_view(text.bytes).substr(start, end - start), true);
      start = end;
    }
  }

  Context& context_;
  bool is_json_;
  char delimiter_;
  size_t block_bytes_;
  size_t bytes_added_to_a_row_ = 0;
  const parquet::Schema* schema_ = nullptr;
  std::optional<CommonHeader> header_;
  RowQueue queue_;  // Last, so that its threads end first.
};

}  // namespace

std::unique_ptr<RecordWriter> make_text_writer(RowFormat format, RecordWriter& target,
                                               Context& context, size_t siblings) {
  return std::make_unique<TextWriter>(format, target, context, siblings);
}

}  // namespace ladle
