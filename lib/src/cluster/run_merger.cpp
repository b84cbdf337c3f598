#include "cluster/run.hpp"

#include <algorithm>
#include <cstring>
#include <queue>

#include "base/buffer.hpp"
#include "ladle/error.hpp"
#include "storage/workers.hpp"

namespace ladle::cluster {
namespace {

enum class RunSection { records, sizes };

/// Reads the frames of one run whose words lie in a range.
class RunCursor {
 public:
  /// Reads the fences and the first frames. The buffer takes at most about `memory`.
  void open(const Scratch& scratch, const Run& run, RunSection section, WordRange range,
            uint64_t memory, Context& context) {
    file_ = scratch.open(run.file, context);
    last_word_ = range.last;
    const auto [begin, end] = fences_around(run, range, context);
    const auto offset_of = [&](const RunWriter::Fence& fence) {
      return section == RunSection::records ? fence.offset
                                            : run.frame_bytes + fence.record * sizeof(Frame);
    };
    offset_ = offset_of(begin);
    end_ = offset_of(end);
    // A remote read should be long. A local one should stay in the processor's cache.
    if (!file_->costs().link) memory = std::min<uint64_t>(memory, 256 * kKiB);
    buffer_ =
        Buffer(std::min(end_ - offset_, std::max<uint64_t>(memory, 2 * Frame::kLongestFragment)));
    advance(context);
    while (!is_done_ && frame_.position < range.first) advance(context);
  }

  bool is_done() const { return is_done_; }
  const Frame& frame() const { return frame_; }
  std::string_view fragment() const { return fragment_; }

  void advance(Context& context) {
    is_done_ = unread_.empty() && offset_ == end_;
    if (is_done_) return;
    frame_ = Frame::at(take(sizeof(Frame), context).data());
    is_done_ = frame_.position > last_word_;
    if (!is_done_) fragment_ = take(frame_.size, context);
  }

 private:
  using Fence = RunWriter::Fence;

  std::pair<Fence, Fence> fences_around(const Run& run, WordRange range, Context& context) const {
    const Fence first{0, 0, 0};
    const Fence last{UINT64_MAX, run.frame_bytes, run.records};
    if (range.holds(run.words)) return {first, last};
    std::vector<Fence> fences(run.fences);
    Scratch::read(*file_, run.frame_bytes + (run.lists_sizes ? run.records * sizeof(Frame) : 0),
                  {reinterpret_cast<char*>(fences.data()), std::span(fences).size_bytes()},
                  context);
    const auto begin = std::ranges::lower_bound(fences, range.first, {}, &Fence::word);
    const auto end = std::ranges::upper_bound(fences, range.last, {}, &Fence::word);
    return {begin == fences.begin() ? first : begin[-1], end == fences.end() ? last : *end};
  }

  std::string_view take(size_t size, Context& context) {
    if (unread_.size() < size) refill(context);
    if (unread_.size() < size)
      throw InputError(file_->name() + ": this scratch file is damaged; run the job again");
    const std::string_view bytes = unread_.substr(0, size);
    unread_.remove_prefix(size);
    return bytes;
  }

  void refill(Context& context) {
    const size_t kept = unread_.size();
    if (kept > 0) std::memmove(buffer_.data(), unread_.data(), kept);
    const size_t size = std::min<uint64_t>(buffer_.size() - kept, end_ - offset_);
    Scratch::read(*file_, offset_, {buffer_.data() + kept, size}, context);
    offset_ += size;
    unread_ = {buffer_.data(), kept + size};
    context.check_in();
  }

  std::unique_ptr<ByteSource> file_;
  uint64_t offset_ = 0;
  uint64_t end_ = 0;
  uint64_t last_word_ = 0;
  Buffer buffer_;
  std::string_view unread_;
  Frame frame_{};
  std::string_view fragment_;
  bool is_done_ = false;
};

/// Divides the runs into consecutive groups that can be merged one after another, and returns the
/// groups' sizes. A group has at least a few runs, whose requests are in flight at the same time.
std::vector<size_t> sizes_of_groups(std::span<const Run> runs) {
  constexpr size_t kFewest = 32;
  std::vector<uint64_t> lowest_from(runs.size() + 1, UINT64_MAX);
  for (size_t i = runs.size(); i-- > 0;)
    lowest_from[i] = std::min(lowest_from[i + 1], runs[i].words.first);
  std::vector<size_t> sizes;
  uint64_t highest = 0;
  for (size_t i = 0; i < runs.size(); ++i) {
    if (sizes.empty() || (sizes.back() >= kFewest && highest <= lowest_from[i])) sizes.push_back(0);
    ++sizes.back();
    highest = std::max(highest, runs[i].words.last);
  }
  return sizes;
}

template <class Visit>
void merge_frames(const Scratch& scratch, std::span<const Run> all_runs, RunSection section,
                  WordRange range, Context& context, Visit visit) {
  std::vector<Run> wanted;
  std::ranges::copy_if(all_runs, std::back_inserter(wanted), [&](const Run& run) {
    return run.records > 0 && run.words.overlaps(range);
  });
  std::span<const Run> runs = wanted;
  for (const size_t group_size : sizes_of_groups(wanted)) {
    std::vector<RunCursor> cursors(group_size);
    const uint64_t memory = context.memory(budget::kMergingRuns) / cursors.size();
    const unsigned workers = store_of(scratch.folder).is_remote
                                 ? affordable_workers(context, cursors.size(), 0,
                                                      context.decoding_memory(), cursors.size())
                                 : 1;
    run_on_workers(
        context, cursors.size(), workers,
        [&](size_t i, Context& worker) {
          cursors[i] = {};
          cursors[i].open(scratch, runs[i], section, range, memory, worker);
        },
        [&] { context.check_in(); });
    runs = runs.subspan(cursors.size());

    using Head = std::pair<uint64_t, size_t>;  // A word, and the number of its cursor.
    std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
    for (size_t i = 0; i < cursors.size(); ++i) {
      if (!cursors[i].is_done()) heads.emplace(cursors[i].frame().position, i);
    }
    while (!heads.empty()) {
      const size_t number = heads.top().second;
      heads.pop();
      RunCursor& cursor = cursors[number];
      // The frames of one record have one word, so they stay together.
      do {
        visit(cursor.frame(), cursor.fragment());
        cursor.advance(context);
      } while (!cursor.is_done() &&
               (heads.empty() || Head(cursor.frame().position, number) < heads.top()));
      if (!cursor.is_done()) heads.emplace(cursor.frame().position, number);
    }
  }
}

}  // namespace

void merge_runs(const Scratch& scratch, std::span<const Run> runs, WordRange range,
                Context& context, RecordSink& sink) {
  merge_frames(
      scratch, runs, RunSection::records, range, context,
      [&](const Frame& frame, std::string_view fragment) { frame.pass_on(fragment, sink); });
}

void for_each_entry(const Scratch& scratch, std::span<const Run> runs, WordRange range,
                    Context& context,
                    const std::function<void(uint64_t word, std::string_view entry)>& visit) {
  merge_frames(scratch, runs, RunSection::records, range, context,
               [&](const Frame& frame, std::string_view entry) { visit(frame.position, entry); });
}

void for_each_size(const Scratch& scratch, std::span<const Run> runs, WordRange range,
                   Context& context,
                   const std::function<void(uint64_t word, uint64_t size)>& visit) {
  const bool are_listed = std::ranges::all_of(runs, &Run::lists_sizes);
  uint64_t size = 0;
  merge_frames(scratch, runs, are_listed ? RunSection::sizes : RunSection::records, range, context,
               [&](const Frame& frame, std::string_view /*fragment*/) {
                 size += are_listed ? frame.serial : frame.size;
                 if (frame.last != 0) visit(frame.position, std::exchange(size, 0));
               });
}

}  // namespace ladle::cluster
