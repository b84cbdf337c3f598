#include "readers/lane_records.hpp"

#include <cstring>
#include <mutex>
#include <vector>

#include "spill/spool.hpp"
#include "storage/side_by_side.hpp"

namespace ladle {
namespace {

/// Keeps what one piece of work writes in a spool that all share, a block of fragments at a time.
class WaitingRecords final : public RecordSink {
 public:
  WaitingRecords(Spool& spool, std::mutex& mutex) : spool_(spool), mutex_(mutex) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    constexpr size_t kBlockBytes = 32 * kKiB;
    for (; fragment.size() > kBlockBytes; fragment.remove_prefix(kBlockBytes)) {
      write(position, fragment.substr(0, kBlockBytes), false);
    }
    const Label label{position, static_cast<uint32_t>(fragment.size()), last ? 1U : 0U};
    block_.append(reinterpret_cast<const char*>(&label), sizeof label).append(fragment);
    if (block_.size() >= kBlockBytes) store_block();
  }

  /// Forgets an earlier try.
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
      for (std::string_view rest = block; !rest.empty();) {
        Label label{};
        std::memcpy(&label, rest.data(), sizeof label);
        sink.write(label.position, rest.substr(sizeof label, label.size), label.is_last != 0);
        rest.remove_prefix(sizeof label + label.size);
      }
    }
  }

 private:
  /// It comes before each fragment.
  struct Label {
    uint64_t position;
    uint32_t size;
    uint32_t is_last;
  };
  static_assert(sizeof(Label) == kBytesPerWaitingRecord);

  void store_block() {
    if (block_.empty()) return;
    const std::lock_guard lock(mutex_);
    stored_.push_back({spool_.size(), block_.size()});
    spool_.append(block_);
    block_.clear();
  }

  Spool& spool_;
  std::mutex& mutex_;
  std::string block_;
  std::vector<Extent> stored_;
};

}  // namespace

void take_on_lanes(Context& context, size_t count, unsigned lanes, RecordSink& sink,
                   const std::function<void(size_t, Context&, RecordSink&)>& work) {
  if (lanes <= 1 || count == 1) {
    for (size_t index = 0; index < count; ++index) work(index, context, sink);
    return;
  }
  Spool spool(context, context.memory(budget::kWaitingRecords));
  std::mutex mutex;
  std::vector<WaitingRecords> waiting(count, WaitingRecords(spool, mutex));
  const auto work_aside = [&](size_t index, Context& lane) {
    waiting[index].begin();
    work(index, lane, waiting[index]);
    waiting[index].end();
  };
  run_on_lanes(context, count, static_cast<unsigned>(std::min<size_t>(lanes, count)), work_aside,
               [&] { context.check_in(); });
  for (const WaitingRecords& records : waiting) records.pass_to(sink);
}

}  // namespace ladle
