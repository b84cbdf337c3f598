#include "readers/lane_records.hpp"

#include <mutex>
#include <vector>

#include "spill/spool.hpp"
#include "storage/side_by_side.hpp"

namespace ladle {
namespace {

/// Keeps what one piece of work writes in a spool that all share.
class WaitingRecords final : public RecordSink {
 public:
  WaitingRecords(Spool& bytes, std::mutex& mutex) : bytes_(bytes), mutex_(mutex) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    const std::lock_guard lock(mutex_);
    fragments_.push_back({position, {bytes_.size(), fragment.size()}, last});
    bytes_.append(fragment);
  }

  void clear() { fragments_.clear(); }

  void pass_to(RecordSink& sink) const {
    std::string bytes;
    for (const auto& [position, place, last] : fragments_) {
      bytes.resize(place.size);
      if (!bytes.empty()) bytes_.read_at(place.offset, bytes);
      sink.write(position, bytes, last);
    }
  }

 private:
  struct Fragment {
    uint64_t position;
    Extent place;
    bool last;
  };

  Spool& bytes_;
  std::mutex& mutex_;
  std::vector<Fragment> fragments_;
};

}  // namespace

void take_on_lanes(Context& context, size_t count, unsigned lanes, RecordSink& sink,
                   const std::function<void(size_t, Context&, RecordSink&)>& work) {
  if (lanes <= 1 || count == 1) {
    for (size_t index = 0; index < count; ++index) work(index, context, sink);
    return;
  }
  Spool bytes(context, context.memory(budget::kStageBuffers));
  std::mutex mutex;
  std::vector<WaitingRecords> waiting(count, WaitingRecords(bytes, mutex));
  const auto work_aside = [&](size_t index, Context& lane) {
    waiting[index].clear();  // It may be done again.
    work(index, lane, waiting[index]);
  };
  run_on_lanes(context, count, static_cast<unsigned>(std::min<size_t>(lanes, count)), work_aside,
               [&] { context.check_in(); });
  for (const WaitingRecords& records : waiting) records.pass_to(sink);
}

}  // namespace ladle
