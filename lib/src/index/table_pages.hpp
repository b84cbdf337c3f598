#pragma once

#include <array>
#include <bit>
#include <string>
#include <vector>

#include "scan/record_map.hpp"

// A rank table as a tree of pages. It has this form in memory, in scratch files and in an index:
// see docs/index-format.md.

namespace ladle {

static_assert(std::endian::native == std::endian::little, "pages are stored as they lie in memory");

struct LeafPage {
  uint64_t checksum;
  uint64_t first_record;
  std::array<Tally, 1020> tallies;
};

struct BranchPage {
  uint64_t checksum;
  /// For each page below, the number of records that start before it.
  std::array<uint64_t, 511> first_records;
};

static_assert(sizeof(LeafPage) == kPageSize && sizeof(BranchPage) == kPageSize);

constexpr size_t kLeafCells = std::tuple_size_v<decltype(LeafPage::tallies)>;
constexpr size_t kBranchChildren = std::tuple_size_v<decltype(BranchPage::first_records)>;

/// What a scan learnt about an input, apart from the pages.
struct RankSummary {
  uint64_t records = 0;
  /// The bytes that the last record lacks, such as a line end. May be empty.
  std::string tail;
  /// The decoded size of the input.
  uint64_t bytes = 0;
  uint64_t cell_size = kLargestCell;
  /// Seeds the checksums, so that a page of another table fails validation in this table.
  uint64_t salt = 0;
  /// The number of the cell that the first tally describes. It is 0 in an index, since an index
  /// covers a whole file.
  uint64_t first_cell = 0;

  uint64_t end_cell() const { return divide_up(bytes, cell_size); }
  uint64_t cells() const { return end_cell() - first_cell; }
  bool operator==(const RankSummary&) const = default;
};

/// Computes the offsets and sizes of a table's pages. The leaves come first, then each level of
/// branches, up to a single root. The last page of a level ends after its last entry.
class TableShape {
 public:
  explicit TableShape(uint64_t cells);

  size_t levels() const { return levels_.size(); }
  uint64_t pages(size_t level) const;
  size_t entries(size_t level, uint64_t page) const;
  uint64_t offset(size_t level, uint64_t page) const;
  size_t bytes(size_t level, uint64_t page) const;
  uint64_t total_bytes() const { return total_bytes_; }

 private:
  struct Level {
    uint64_t entries;
    uint64_t offset;
  };
  std::vector<Level> levels_;
  uint64_t total_bytes_ = 0;
};

/// Returns the checksum of the page at `offset` in its table. It covers all bytes of the page after
/// the checksum field.
uint64_t page_checksum(const void* page, size_t bytes, uint64_t offset, uint64_t salt);

}  // namespace ladle
