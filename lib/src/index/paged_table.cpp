#include "index/paged_table.hpp"

#include <algorithm>
#include <cstring>
#include <optional>
#include <utility>

#include "base/buffer.hpp"
#include "storage/byte_source.hpp"

namespace ladle {
namespace {

[[noreturn]] void damaged() {
  throw BadIndex("it is damaged");
}

class PagedTable final : public RankTable {
 public:
  PagedTable(const RankSummary& ranks, PageReader read_pages)
      : ranks_(ranks),
        shape_(ranks.cells()),
        read_pages_(std::move(read_pages)),
        windows_(shape_.levels()) {}

  Cell locate(PositionBatch upcoming, uint64_t first) override {
    const uint64_t record = upcoming.front() - first;
    if (record >= leaf_end_ || record < cursor_.first_record) {
      std::optional<PageSpan> leaf = find(0, record);
      if (!leaf || page(0, leaf->number) == nullptr) {
        load_paths(upcoming, first);
        leaf = find(0, record);
      }
      if (!leaf) damaged();
      enter_leaf(leaf->number);
      if (record >= leaf_end_ || record < cursor_.first_record) damaged();
    }
    size_t index = cursor_.number % kLeafCells;
    uint64_t before = cursor_.first_record;
    while (before + leaf_.tallies[index].records <= record) {
      before += leaf_.tallies[index++].records;
    }
    cursor_ = {leaf_number_ * kLeafCells + index, before, leaf_.tallies[index]};
    return {ranks_.first_cell + cursor_.number, before, cursor_.tally};
  }

  Cell after(const Cell& cell) override {
    const uint64_t number = cell.number + 1 - ranks_.first_cell;
    if (number / kLeafCells != leaf_number_) {
      enter_leaf(number / kLeafCells);
      if (cursor_.first_record != cell.end_record()) damaged();
    }
    return {cell.number + 1, cell.end_record(), leaf_.tallies[number % kLeafCells]};
  }

 private:
  struct PageSpan {
    uint64_t number;
    uint64_t end_record;
  };

  /// The pages of one level that are in memory, in ascending order.
  struct Window {
    std::vector<uint64_t> numbers;
    Buffer pages;
  };

  const char* page(size_t level, uint64_t number) const {
    const Window& window = windows_[level];
    const auto found = std::ranges::lower_bound(window.numbers, number);
    if (found == window.numbers.end() || *found != number) return nullptr;
    return window.pages.data() + static_cast<size_t>(found - window.numbers.begin()) * kPageSize;
  }

  /// Finds the page of `level` that leads to `record`. Returns nullopt if a page above it is not in
  /// memory.
  std::optional<PageSpan> find(size_t level, uint64_t record) const {
    PageSpan span{0, ranks_.records};
    for (size_t above = shape_.levels() - 1; above > level; --above) {
      const auto* branch = reinterpret_cast<const BranchPage*>(page(above, span.number));
      if (branch == nullptr) return std::nullopt;
      const PositionBatch firsts(branch->first_records.data(), shape_.entries(above, span.number));
      const auto next = std::ranges::upper_bound(firsts, record);
      if (next == firsts.begin()) damaged();
      span = {span.number * kBranchChildren + static_cast<size_t>(next - firsts.begin()) - 1,
              next == firsts.end() ? span.end_record : *next};
    }
    return span;
  }

  /// Level by level from the root, reads the pages that the upcoming records need.
  void load_paths(PositionBatch upcoming, uint64_t first) {
    for (size_t level = shape_.levels(); level-- > 0;) {
      std::vector<uint64_t> numbers;
      for (PositionBatch rest = upcoming; !rest.empty() && numbers.size() < kMostRequestsInBatch;) {
        const std::optional<PageSpan> span = find(level, rest.front() - first);
        if (!span) break;
        numbers.push_back(span->number);
        rest = {std::lower_bound(rest.begin() + 1, rest.end(), first + span->end_record),
                rest.end()};
      }
      windows_[level] = load(level, std::move(numbers));
    }
  }

  Window load(size_t level, std::vector<uint64_t> numbers) const {
    Window window{std::move(numbers), {}};
    window.pages = Buffer(window.numbers.size() * kPageSize);
    std::vector<ReadRequest> requests;
    char* target = window.pages.data();
    for (const uint64_t number : window.numbers) {
      const uint64_t offset = shape_.offset(level, number);
      const size_t bytes = shape_.bytes(level, number);
      if (const char* held = page(level, number)) {
        std::memcpy(target, held, bytes);
      } else if (!requests.empty() && requests.back().offset + requests.back().size == offset) {
        requests.back().required = requests.back().size += bytes;
      } else {
        requests.push_back({offset, target, bytes, bytes});
      }
      target += kPageSize;
    }
    if (!requests.empty()) read_pages_(requests);
    for (size_t i = 0; i < window.numbers.size(); ++i) {
      check(level, window.numbers[i], window.pages.data() + i * kPageSize);
    }
    return window;
  }

  void check(size_t level, uint64_t number, const char* bytes) const {
    const uint64_t expected = page_checksum(bytes, shape_.bytes(level, number),
                                            shape_.offset(level, number), ranks_.salt);
    if (std::memcmp(bytes, &expected, sizeof expected) != 0) damaged();
  }

  void enter_leaf(uint64_t number) {
    const char* bytes = page(0, number);
    Window alone;
    if (bytes == nullptr) bytes = (alone = load(0, {number})).pages.data();
    std::memcpy(&leaf_, bytes, shape_.bytes(0, number));
    leaf_number_ = number;
    leaf_end_ = leaf_.first_record;
    for (const Tally tally : std::span(leaf_.tallies).first(shape_.entries(0, number))) {
      leaf_end_ += tally.records;
    }
    cursor_ = {number * kLeafCells, leaf_.first_record, leaf_.tallies[0]};
  }

  RankSummary ranks_;
  TableShape shape_;
  PageReader read_pages_;
  std::vector<Window> windows_;

  LeafPage leaf_{};
  uint64_t leaf_number_ = 0;
  uint64_t leaf_end_ = 0;
  Cell cursor_;  // The next search starts at this cell of leaf_. Its number excludes first_cell.
};

}  // namespace

std::unique_ptr<RankTable> make_paged_table(const RankSummary& ranks, PageReader read_pages) {
  return std::make_unique<PagedTable>(ranks, std::move(read_pages));
}

}  // namespace ladle
