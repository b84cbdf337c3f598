#include "output/format_writer.hpp"

namespace ladle {

/// Copies rows into one buffer, on any thread. After a shuffle the rows are scattered in memory, so
/// the copy is worth doing in parallel.
class FormatWriter::Batch final : public SinkBatch {
 public:
  explicit Batch(FormatWriter& writer) : writer_(writer) {}

  void take(std::span<const Record> records) override {
    size_t end = rows_.bytes.size();
    gather(records, rows_.bytes);
    for (const Record& record : records) rows_.ends.push_back(end += record.bytes.size());
  }

  void end() override {
    for (size_t row = 0; row < rows_.size(); ++row) writer_.add(rows_.row(row));
    rows_.clear();
  }

 private:
  FormatWriter& writer_;
  RowBlock rows_;
};

void FormatWriter::write(uint64_t /*position*/, std::string_view fragment, bool last) {
  if (!last || open_record_.size() > 0) fragment = open_record_.append(fragment);
  if (!last) return;
  add(fragment);
  open_record_.clear();
}

std::unique_ptr<SinkBatch> FormatWriter::make_batch() {
  return std::make_unique<Batch>(*this);
}

}  // namespace ladle
