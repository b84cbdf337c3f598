#include "spill/external_sorter.hpp"

#include <stxxl/bits/algo/losertree.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "spill/run_file.hpp"

namespace ladle {
namespace {

template <class Key>
constexpr Key kSentinel = ~Key{0};
template <>
constexpr WideKey kSentinel<WideKey> = {~0UL, ~0UL, ~0UL, ~0UL};

// The next three types have the shape, and the member names, that stxxl::loser_tree asks for.

/// Deals one reader to each leaf of the tree.
template <class Key>
struct RunDealer {
  struct Front {
    RunReader<Key>* reader = nullptr;
    const Key* end = nullptr;
    const Key* at = nullptr;
    Key key = kSentinel<Key>;

    void refill() {
      const std::span<const Key> keys = reader->next();
      at = keys.data();
      end = at + keys.size();
      key = keys.empty() ? kSentinel<Key> : *at;
    }
  };

  Front pull_block() { return fronts[dealt++]; }

  std::deque<RunReader<Key>> readers;
  std::vector<Front> fronts;
  size_t dealt = 0;
};

template <class Key>
struct RunCursor {
  using value_type = Key;
  using prefetcher_type = RunDealer<Key>;

  RunDealer<Key>*& prefetcher() { return dealer; }
  const Key& current() const { return buffer.key; }
  void make_inf() { buffer.key = kSentinel<Key>; }
  void operator++() {
    if (++buffer.at == buffer.end) {
      buffer.refill();
    } else {
      buffer.key = *buffer.at;
    }
  }

  typename RunDealer<Key>::Front buffer;
  RunDealer<Key>* dealer = nullptr;
};

struct SmallerKey {
  template <class Cursor>
  bool operator()(const Cursor& a, const Cursor& b) const {
    return a.current() < b.current();
  }
};

template <class Key>
class MergedRuns final : public SortedStream<Key> {
 public:
  MergedRuns(std::shared_ptr<RunFile<Key>> file, std::span<const Run> runs)
      : file_(std::move(file)) {
    for (const Run& run : runs) {
      dealer_.readers.emplace_back(file_->disk(), run);
      remaining_ += run.keys;
    }
  }

  std::span<const Key> next() override {
    if (remaining_ == 0) return {};
    if (dealer_.readers.size() == 1) return dealer_.readers.front().next();
    if (!tree_) plant_tree();
    batch_.resize(std::min<uint64_t>(remaining_, kRunBlockKeys<Key>));
    tree_->multi_merge(batch_.data(), batch_.data() + batch_.size());
    remaining_ -= batch_.size();
    return batch_;
  }

 private:
  using Tree = stxxl::loser_tree<RunCursor<Key>, SmallerKey>;

  void plant_tree() {
    // The first blocks are read beforehand, because the tree leaks if its constructor throws.
    for (RunReader<Key>& reader : dealer_.readers) {
      dealer_.fronts.push_back({&reader});
      dealer_.fronts.back().refill();
    }
    const auto runs = static_cast<stxxl::int_type>(dealer_.readers.size());
    tree_ = std::make_unique<Tree>(&dealer_, runs, SmallerKey());
  }

  std::shared_ptr<RunFile<Key>> file_;
  RunDealer<Key> dealer_;
  std::unique_ptr<Tree> tree_;
  std::vector<Key> batch_;
  uint64_t remaining_ = 0;
};

size_t fan_in(uint64_t memory) {
  constexpr uint64_t kBytesPerRun = RunReader<uint64_t>::kBuffers * kRunBlockBytes + 32 * kKiB;
  // The smallest budgets draw on the allowance: a narrower merge would only add passes.
  return std::clamp<uint64_t>(memory / kBytesPerRun, 8, 1024);
}

}  // namespace

template <class Key>
ExternalSorter<Key>::ExternalSorter(Context& context)
    : context_(&context), file_(std::make_shared<RunFile<Key>>(context)) {}

template <class Key>
void ExternalSorter<Key>::append(std::span<const Key> keys) {
  file_->append(keys);
}

template <class Key>
void ExternalSorter<Key>::end_run() {
  file_->end_run();
}

template <class Key>
std::unique_ptr<SortedStream<Key>> ExternalSorter<Key>::merge(uint64_t memory) && {
  end_run();
  std::shared_ptr<RunFile<Key>> file = std::move(file_);
  file->flush();
  const size_t width = fan_in(memory);
  while (file->runs().size() > width) {
    const std::span<const Run> runs = file->runs();
    auto longer = std::make_shared<RunFile<Key>>(*context_);
    for (size_t first = 0; first < runs.size(); first += width) {
      MergedRuns<Key> merged(file, runs.subspan(first, std::min(width, runs.size() - first)));
      for (auto keys = merged.next(); !keys.empty(); keys = merged.next()) {
        longer->append(keys);
        context_->progress("merging", first, runs.size());
      }
      longer->end_run();
    }
    longer->flush();
    file = std::move(longer);
  }
  return std::make_unique<MergedRuns<Key>>(file, file->runs());
}

template class ExternalSorter<uint64_t>;
template class ExternalSorter<WideKey>;

}  // namespace ladle
