#include "output/row_queue.hpp"

#include <utility>

namespace ladle {

void RowQueue::Result::write_to(RecordWriter& writer) const {
  if (writer.takes_bytes()) return writer.write(0, bytes, true);
  for (size_t start = 0; const size_t end : ends) {
    writer.write(0, std::string_view(bytes).substr(start, end - start), true);
    start = end;
  }
}

void RowQueue::end_block() {
  if (block_.size() == 0) return;
  if (block_.row(block_.size() - 1).size() > long_row_bytes_) {
    while (!jobs_.empty()) finish_oldest();
    return flush();
  }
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
  // This thread converts the last block itself, so a small output never starts a thread.
  const Result last = block_.size() > 0 ? convert_(block_) : Result();
  while (!jobs_.empty()) finish_oldest();
  if (block_.size() > 0) emit_(last);
  block_.clear();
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

}  // namespace ladle
