#include "spill/external_sorter.hpp"

#include <stxxl/bits/algo/losertree.h>

#include <algorithm>
#include <deque>
#include <limits>
#include <utility>

#include "spill/run_file.hpp"

namespace ladle {
namespace {

constexpr uint64_t kSentinel = std::numeric_limits<uint64_t>::max();

// The next three types have the shape, and the member names, that stxxl::loser_tree asks for.

/// Deals one reader to each leaf of the tree.
struct RunDealer {
  struct Front {
    RunReader* reader = nullptr;
    const uint64_t* end = nullptr;
    const uint64_t* at = nullptr;
    uint64_t key = kSentinel;

    void refill() {
      const Keys keys = reader->next();
      at = keys.data();
      end = at + keys.size();
      key = keys.empty() ? kSentinel : *at;
    }
  };

  Front pull_block() {
    Front front{&readers[dealt++]};
    front.refill();
    return front;
  }

  std::deque<RunReader> readers;
  size_t dealt = 0;
};

struct RunCursor {
  using value_type = uint64_t;
  using prefetcher_type = RunDealer;

  RunDealer*& prefetcher() { return dealer; }
  uint64_t current() const { return buffer.key; }
  void make_inf() { buffer.key = kSentinel; }
  void operator++() {
    if (++buffer.at == buffer.end) {
      buffer.refill();
    } else {
      buffer.key = *buffer.at;
    }
  }

  RunDealer::Front buffer;
  RunDealer* dealer = nullptr;
};

struct SmallerKey {
  bool operator()(const RunCursor& a, const RunCursor& b) const {
    return a.current() < b.current();
  }
};

class MergedRuns final : public KeyStream {
 public:
  MergedRuns(std::shared_ptr<RunFile> file, std::span<const Run> runs) : file_(std::move(file)) {
    for (const Run& run : runs) {
      dealer_.readers.emplace_back(file_->disk(), run);
      remaining_ += run.keys;
    }
  }

  Keys next() override {
    if (remaining_ == 0) return {};
    if (dealer_.readers.size() == 1) return dealer_.readers.front().next();
    if (!tree_) plant_tree();
    batch_.resize(std::min<uint64_t>(remaining_, kRunBlockKeys));
    tree_->multi_merge(batch_.data(), batch_.data() + batch_.size());
    remaining_ -= batch_.size();
    return batch_;
  }

 private:
  using Tree = stxxl::loser_tree<RunCursor, SmallerKey>;

  void plant_tree() {
    const auto runs = static_cast<stxxl::int_type>(dealer_.readers.size());
    tree_ = std::make_unique<Tree>(&dealer_, runs, SmallerKey());
  }

  std::shared_ptr<RunFile> file_;
  RunDealer dealer_;
  std::unique_ptr<Tree> tree_;
  std::vector<uint64_t> batch_;
  uint64_t remaining_ = 0;
};

size_t fan_in(uint64_t memory) {
  constexpr uint64_t kBytesPerRun = RunReader::kBuffers * kRunBlockBytes + 32 * kKiB;
  // The smallest budgets draw on the allowance: a narrower merge would only add passes.
  return std::clamp<uint64_t>(memory / kBytesPerRun, 8, 1024);
}

}  // namespace

ExternalSorter::ExternalSorter(Context& context)
    : context_(&context), file_(std::make_unique<RunFile>(context)) {}
ExternalSorter::ExternalSorter(ExternalSorter&&) noexcept = default;
ExternalSorter& ExternalSorter::operator=(ExternalSorter&&) noexcept = default;
ExternalSorter::~ExternalSorter() = default;

void ExternalSorter::append(Keys keys) {
  file_->append(keys);
}

void ExternalSorter::end_run() {
  file_->end_run();
}

std::unique_ptr<KeyStream> ExternalSorter::merge(uint64_t memory) && {
  end_run();
  std::shared_ptr<RunFile> file = std::move(file_);
  file->flush();
  const size_t width = fan_in(memory);
  while (file->runs().size() > width) {
    const std::span<const Run> runs = file->runs();
    auto longer = std::make_shared<RunFile>(*context_);
    for (size_t first = 0; first < runs.size(); first += width) {
      MergedRuns merged(file, runs.subspan(first, std::min(width, runs.size() - first)));
      for (Keys keys = merged.next(); !keys.empty(); keys = merged.next()) {
        longer->append(keys);
        context_->progress("merging", first, runs.size());
      }
      longer->end_run();
    }
    longer->flush();
    file = std::move(longer);
  }
  return std::make_unique<MergedRuns>(file, file->runs());
}

}  // namespace ladle
