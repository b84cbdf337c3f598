#include "readers/worker_records.hpp"

#include <vector>

#include "base/mutex.hpp"
#include "spill/frame.hpp"
#include "spill/spool.hpp"
#include "storage/workers.hpp"

namespace ladle {
namespace {

/// Buffers the records of one work item in a spool that all items share. Fragments are appended to
/// the spool a block at a time.
class WaitingRecords final : public RecordSink {
 public:
  WaitingRecords(Spool& spool, Mutex& mutex) : spool_(spool), mutex_(mutex) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    cut_into_frames(position, 0, fragment, last, [&](const Frame& frame, std::string_view piece) {
      block_.append(frame.bytes()).append(piece);
      if (block_.size() >= Frame::kLongestFragment) store_block();
    });
  }

  /// Discards whatever an earlier attempt wrote.
  void begin() {
    block_.clear();
    stored_.clear();
  }

  void end() {
    store_block();
    block_.shrink_to_fit();
  }

  void pass_to(RecordSink& sink) const {
    std::string block;
    for (const Extent& place : stored_) {
      block.resize(place.size);
      spool_.read_at(place.offset, block);
      for_each_frame(block, [&](const Frame& frame, std::string_view fragment) {
        frame.pass_on(fragment, sink);
      });
    }
  }

 private:
  void store_block() {
    if (block_.empty()) return;
    const Lock lock(mutex_);
    stored_.push_back({spool_.size(), block_.size()});
    spool_.append(block_);
    block_.clear();
  }

  Spool& spool_;
  Mutex& mutex_;
  std::string block_;
  std::vector<Extent> stored_;
};

}  // namespace

void take_on_workers(Context& context, size_t count, unsigned workers, RecordSink& sink,
                     const std::function<void(size_t, Context&, RecordSink&)>& work) {
  if (workers <= 1 || count == 1) {
    for (size_t index = 0; index < count; ++index) work(index, context, sink);
    return;
  }
  Spool spool(context, context.memory(budget::kWaitingRecords));
  Mutex mutex;
  std::vector<WaitingRecords> waiting(count, WaitingRecords(spool, mutex));
  const auto work_and_keep = [&](size_t index, Context& worker) {
    waiting[index].begin();
    work(index, worker, waiting[index]);
    waiting[index].end();
  };
  run_on_workers(context, count, static_cast<unsigned>(std::min<size_t>(workers, count)),
                 work_and_keep, [&] { context.check_in(); });
  for (const WaitingRecords& records : waiting) records.pass_to(sink);
}

}  // namespace ladle
