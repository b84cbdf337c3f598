#include "index/table_pages.hpp"

#include <xxhash.h>

#include <algorithm>
#include <cstddef>

namespace ladle {
namespace {

size_t capacity(size_t level) {
  return level == 0 ? kLeafCells : kBranchChildren;
}

}  // namespace

TableShape::TableShape(uint64_t cells) {
  for (uint64_t entries = cells; entries > 0;) {
    const size_t level = levels_.size();
    levels_.push_back({entries, total_bytes_});
    const uint64_t last = pages(level) - 1;
    total_bytes_ = offset(level, last) + bytes(level, last);
    entries = last > 0 ? last + 1 : 0;
  }
}

uint64_t TableShape::pages(size_t level) const {
  return divide_up(levels_[level].entries, capacity(level));
}

size_t TableShape::entries(size_t level, uint64_t page) const {
  return std::min<uint64_t>(capacity(level), levels_[level].entries - page * capacity(level));
}

uint64_t TableShape::offset(size_t level, uint64_t page) const {
  return levels_[level].offset + page * kPageSize;
}

size_t TableShape::bytes(size_t level, uint64_t page) const {
  const size_t unused = capacity(level) - entries(level, page);
  return kPageSize - unused * (level == 0 ? sizeof(Tally) : sizeof(uint64_t));
}

uint64_t page_checksum(const void* page, size_t bytes, uint64_t offset, uint64_t salt) {
  return XXH3_64bits_withSeed(static_cast<const char*>(page) + sizeof(uint64_t),
                              bytes - sizeof(uint64_t), salt + offset);
}

}  // namespace ladle
