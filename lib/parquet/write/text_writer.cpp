// Writes rows as JSON Lines, CSV or TSV.

#include <algorithm>

#include "output/row_queue.hpp"
#include "parquet/data_set.hpp"
#include "parquet/row_text.hpp"
#include "parquet/write/row_writer.hpp"

namespace ladle {
namespace {

class TextWriter final : public FormatWriter {
 public:
  TextWriter(RowFormat format, RecordWriter& target, Context& context, size_t siblings)
      : FormatWriter(target),
        context_(context),
        is_json_(format == RowFormat::json_lines),
        delimiter_(format == RowFormat::tsv ? '\t' : ','),
        block_bytes_(std::clamp<size_t>(kMiB / siblings, kKiB, 256 * kKiB)),
        queue_(
            context, helpers_for(siblings), [this](const RowBlock& rows) { return text_of(rows); },
            [this](const RowQueue::Result& text) { text.write_to(this->target()); }) {}

  void write_header(const CommonHeader& header) override {
    schema_ = &parquet::DataSet::of(header.layout()).table->schema();
    std::string names;
    if (!is_json_) parquet::RowText(*schema_).append_names(delimiter_, names);
    for (const size_t column : schema_->chosen()) count_names(schema_->columns()[column], 0);
    const Layout layout{.format = is_json_ ? &kJsonLines : (delimiter_ == ',' ? &kCsv : &kTsv),
                        .delimiter = delimiter_};
    target().write_header(header_.emplace(context_, layout, names));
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

  /// Estimates how much a row grows as text. JSON repeats the field names in every row and in every
  /// item of a list, while an item may take only two bytes in ladle's encoding.
  void count_names(const parquet::Field& field, size_t outer_bytes) {
    const size_t bytes = outer_bytes + field.name.size() + 8;
    for (const parquet::Field& child : field.children) count_names(child, bytes);
    if (field.shape != parquet::Field::Shape::value) return;
    bytes_added_to_a_row_ += bytes;
    if (schema_->leaves()[field.first_leaf].highest_repetition > 0)
      growth_ = std::max(growth_, bytes / 8);
  }

  void add(std::string_view row) override {
    RowBlock& block = queue_.block();
    block.add(row);
    if (block.bytes.size() * growth_ + block.size() * bytes_added_to_a_row_ >= block_bytes_) {
      queue_.end_block();
    }
  }

  RowQueue::Result text_of(const RowBlock& rows) const {
    parquet::RowText text(*schema_);
    RowQueue::Result result;
    for (size_t row = 0; row < rows.size(); ++row) {
      is_json_ ? text.append_json(rows.row(row), result.bytes)
               : text.append_table_row(rows.row(row), delimiter_, result.bytes);
      result.ends.push_back(result.bytes.size());
    }
    return result;
  }

  Context& context_;
  bool is_json_;
  char delimiter_;
  size_t block_bytes_;
  size_t bytes_added_to_a_row_ = 0;
  size_t growth_ = 1;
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
