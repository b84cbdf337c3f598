#include "parquet/write/row_queue.hpp"

#include <utility>

namespace ladle {

void RowQueue::end_block() {
  if (block_.size() == 0) return;
  RowBlock next = helpers_ > 0 && jobs_.size() == helpers_ ? finish_oldest() : RowBlock();
  Job& job = jobs_.emplace_back(Job{std::exchange(block_, std::move(next))});
  const auto work = [this, &job] { job.result = convert_(job.rows); };
  if (helpers_ > 0) job.thread.emplace(pool_.try_start(work));
  if (job.thread && *job.thread) return;
  job.thread.reset();
  work();
  if (helpers_ == 0) block_ = finish_oldest();
}

void RowQueue::flush() {
  // A small output never pays for a thread.
  if (jobs_.empty() && block_.size() > 0) {
    emit_(convert_(block_));
    block_.clear();
  }
  end_block();
  while (!jobs_.empty()) finish_oldest();
}

RowBlock RowQueue::finish_oldest() {
  Job& job = jobs_.front();
  if (job.thread) job.thread->finish();
  emit_(job.result);
  RowBlock block = std::move(job.rows);
  jobs_.pop_front();
  block.clear();
  return block;
}

/// After a shuffle the rows lie all over the memory, and any thread can bring them together.
class WholeRowWriter::Batch final : public SinkBatch {
 public:
  explicit Batch(WholeRowWriter& writer) : writer_(writer) {}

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
  WholeRowWriter& writer_;
  RowBlock rows_;
};

void WholeRowWriter::write(uint64_t /*position*/, std::string_view fragment, bool last) {
  if (!last || open_row_.size() > 0) fragment = open_row_.append(fragment);
  if (!last) return;
  add(fragment);
  open_row_.clear();
}

std::unique_ptr<SinkBatch> WholeRowWriter::make_batch() {
  return std::make_unique<Batch>(*this);
}

}  // namespace ladle
