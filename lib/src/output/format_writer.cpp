#include "output/format_writer.hpp"

namespace ladle {

namespace {

class CopyingBatch final : public SinkBatch {
 public:
  explicit CopyingBatch(std::function<void(RowBlock&)> consume) : consume_(std::move(consume)) {}

  void take(std::span<const Record> records) override {
    size_t end = rows_.bytes.size();
    gather(records, rows_.bytes);
    for (const Record& record : records) rows_.ends.push_back(end += record.bytes.size());
  }

  void end() override {
    consume_(rows_);
    rows_.clear();
  }

 private:
  std::function<void(RowBlock&)> consume_;
  RowBlock rows_;
};

}  // namespace

std::unique_ptr<SinkBatch> make_row_batch(std::function<void(RowBlock&)> consume) {
  return std::make_unique<CopyingBatch>(std::move(consume));
}

void FormatWriter::write(uint64_t /*position*/, std::string_view fragment, bool last) {
  if (!last || open_record_.size() > 0) fragment = open_record_.append(fragment);
  if (!last) return;
  add(fragment);
  open_record_.clear();
}

std::unique_ptr<SinkBatch> FormatWriter::make_batch() {
  return make_row_batch([this](const RowBlock& rows) {
    for (size_t row = 0; row < rows.size(); ++row) add(rows.row(row));
  });
}

}  // namespace ladle
