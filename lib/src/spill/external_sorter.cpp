#include "spill/external_sorter.hpp"

#include <stxxl/bits/algo/losertree.h>
#include <stxxl/bits/common/aligned_alloc.h>
#include <stxxl/bits/io/iostats.h>
#include <stxxl/bits/io/mem_file.h>

#include <algorithm>
#include <deque>
#include <mutex>
#include <utility>

#include "spill/run_file.hpp"

namespace ladle {
namespace {

template <class Entry>
constexpr Entry kSentinel = ~Entry{0};
template <>
constexpr WideEntry kSentinel<WideEntry> = {~0UL, ~0UL, ~0UL, ~0UL, ~0UL};

// The next three types have the shape, and the member names, that stxxl::loser_tree asks for.

/// Hands one run reader to each leaf of the loser tree.
template <class Entry>
struct RunDealer {
  struct Front {
    RunReader<Entry>* reader = nullptr;
    const Entry* end = nullptr;
    const Entry* at = nullptr;
    Entry entry = kSentinel<Entry>;

    void refill() {
      const std::span<const Entry> entries = reader->next();
      at = entries.data();
      end = at + entries.size();
      entry = entries.empty() ? kSentinel<Entry> : *at;
    }
  };

  Front pull_block() { return fronts[dealt++]; }

  std::deque<RunReader<Entry>> readers;
  std::vector<Front> fronts;
  size_t dealt = 0;
};

template <class Entry>
struct RunCursor {
  using value_type = Entry;
  using prefetcher_type = RunDealer<Entry>;

  RunDealer<Entry>*& prefetcher() { return dealer; }
  const Entry& current() const { return buffer.entry; }
  void make_inf() { buffer.entry = kSentinel<Entry>; }
  void operator++() {
    if (++buffer.at == buffer.end) {
      buffer.refill();
    } else {
      buffer.entry = *buffer.at;
    }
  }

  typename RunDealer<Entry>::Front buffer;
  RunDealer<Entry>* dealer = nullptr;
};

struct SmallerEntry {
  template <class Cursor>
  bool operator()(const Cursor& a, const Cursor& b) const {
    return a.current() < b.current();
  }
};

template <class Entry>
class MergedRuns final : public SortedStream<Entry> {
 public:
  MergedRuns(std::shared_ptr<RunFile<Entry>> file, std::span<const Run> runs)
      : file_(std::move(file)) {
    for (const Run& run : runs) {
      dealer_.readers.emplace_back(file_->disk(), run);
      remaining_ += run.entries;
    }
  }

  std::span<const Entry> next() override {
    if (remaining_ == 0) return {};
    if (dealer_.readers.size() == 1) return dealer_.readers.front().next();
    if (!tree_) plant_tree();
    batch_.resize(std::min<uint64_t>(remaining_, kRunBlockEntries<Entry>));
    tree_->multi_merge(batch_.data(), batch_.data() + batch_.size());
    remaining_ -= batch_.size();
    return batch_;
  }

 private:
  using Tree = stxxl::loser_tree<RunCursor<Entry>, SmallerEntry>;

  void plant_tree() {
    // The first blocks are read beforehand, because the tree leaks if its constructor throws.
    for (RunReader<Entry>& reader : dealer_.readers) {
      dealer_.fronts.push_back({&reader});
      dealer_.fronts.back().refill();
    }
    const auto runs = static_cast<stxxl::int_type>(dealer_.readers.size());
    tree_ = std::make_unique<Tree>(&dealer_, runs, SmallerEntry());
  }

  std::shared_ptr<RunFile<Entry>> file_;
  RunDealer<Entry> dealer_;
  std::unique_ptr<Tree> tree_;
  std::vector<Entry> batch_;
  uint64_t remaining_ = 0;
};

size_t fan_in(uint64_t memory) {
  constexpr uint64_t kBytesPerRun = RunReader<uint64_t>::kBuffers * kRunBlockBytes + 32 * kKiB;
  // Merge at least 8 runs, since fewer would only add passes. With the smallest budgets, the memory
  // for that comes from the allowance.
  return std::clamp<uint64_t>(memory / kBytesPerRun, 8, 1024);
}

/// STXXL initialises its globals on first use, and two jobs could reach that point at the same
/// time.
void settle_stxxl_globals() {
  static std::once_flag once;
  std::call_once(once, [] {
    stxxl::stats::get_instance();
    // STXXL's shared library may have its own copy of the statistics. Only a request that the
    // library itself serves initialises that copy.
    char byte = 0;
    stxxl::mem_file file;
    file.set_size(sizeof byte);
    file.serve(&byte, 0, sizeof byte, stxxl::request::WRITE);
    stxxl::aligned_alloc_settings<int>::may_use_realloc = false;
  });
}

}  // namespace

template <class Entry>
ExternalSorter<Entry>::ExternalSorter(Context& context)
    : context_(&context), file_(std::make_shared<RunFile<Entry>>(context)) {
  settle_stxxl_globals();
}

template <class Entry>
void ExternalSorter<Entry>::append(std::span<const Entry> entries) {
  file_->append(entries);
}

template <class Entry>
void ExternalSorter<Entry>::end_run() {
  file_->end_run();
}

template <class Entry>
std::unique_ptr<SortedStream<Entry>> ExternalSorter<Entry>::merge(uint64_t memory) && {
  end_run();
  std::shared_ptr<RunFile<Entry>> file = std::move(file_);
  file->flush();
  const size_t width = fan_in(memory);
  while (file->runs().size() > width) {
    const std::span<const Run> runs = file->runs();
    auto longer = std::make_shared<RunFile<Entry>>(*context_);
    for (size_t first = 0; first < runs.size(); first += width) {
      MergedRuns<Entry> merged(file, runs.subspan(first, std::min(width, runs.size() - first)));
      for (auto entries = merged.next(); !entries.empty(); entries = merged.next()) {
        longer->append(entries);
        context_->progress("merging", first, runs.size());
      }
      longer->end_run();
    }
    longer->flush();
    file = std::move(longer);
  }
  return std::make_unique<MergedRuns<Entry>>(file, file->runs());
}

template class ExternalSorter<uint64_t>;
template class ExternalSorter<WideEntry>;

}  // namespace ladle
