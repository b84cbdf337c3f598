#include "parquet/read/short_scan.hpp"

#include <algorithm>

namespace ladle::parquet {
namespace {

/// A longer scan spends more time on its bytes than on its round trips.
constexpr uint64_t kLongestShortScan = 4 * kMiB;

/// Rounds the extents out to whole memory pages, which is how they are read. Merges neighbours
/// whose gap is too small to justify another request.
std::vector<Extent> merged(std::vector<Extent> extents, uint64_t longest_gap, uint64_t file_size) {
  std::ranges::sort(extents, {}, &Extent::offset);
  std::vector<Extent> joined;
  for (const Extent& extent : extents) {
    const uint64_t begin = round_down(extent.offset, kPageSize);
    if (begin >= file_size) break;
    if (joined.empty() || begin > joined.back().end() + longest_gap) joined.push_back({begin});
    Extent& last = joined.back();
    const uint64_t end = std::min(round_up(extent.end(), kPageSize), file_size);
    last.size = std::max(last.end(), end) - last.offset;
  }
  return joined;
}

}  // namespace

std::vector<Extent> extents_of_short_scan(const ParquetFile& file, const RowRecipe& recipe) {
  const ByteSource& source = file.source();
  // The footer is read again when the file's turn comes.
  std::vector<Extent> extents = {{file.data_end(), source.size() - file.data_end()}};
  for (size_t group = 0; group < file.groups(); ++group) {
    if (file.rows_of(group) == 0) continue;
    for (const RowRecipe::Slot& slot : recipe.slots) {
      const Chunk chunk = file.chunk(group, slot.leaf);
      extents.push_back(chunk.stored);
      if (file.maps_by_index(chunk)) extents.push_back(chunk.offset_index);
    }
  }
  extents = merged(std::move(extents), source.costs().scattered_gap_bytes, source.size());
  uint64_t bytes = 0;
  for (const Extent& extent : extents) bytes += extent.size;
  if (bytes > kLongestShortScan) extents.clear();
  return extents;
}

}  // namespace ladle::parquet
