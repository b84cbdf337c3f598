#include "readers/parquet/page_traffic.hpp"

#include <algorithm>
#include <cmath>

#include "readers/parquet/header_scouts.hpp"

namespace ladle::parquet {
namespace {

/// A longer scan spends more time on its bytes than on its round trips.
constexpr uint64_t kLongestShortScan = 4 * kMiB;

/// In whole pages of memory, as they are read, and joined where the gap is not worth a request.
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

/// A chunk of which a share of the rows is wanted.
class WantedChunk {
 public:
  WantedChunk(const ParquetFile& file, size_t group, size_t leaf, double share)
      : file_(file),
        chunk_(file.chunk(group, leaf)),
        costs_(file.input().source().costs()),
        rows_(static_cast<double>(file.rows_of(group))),
        pages_(static_cast<double>(std::max<uint64_t>(chunk_.likely_pages(), 1))),
        dictionary_bytes_(
            static_cast<double>(std::min(chunk_.dictionary_bytes, chunk_.stored.size))),
        share_(share) {}

  uint64_t steps() const { return HeaderWalk(chunk_, costs_).steps; }

  /// `all_steps` are those of the chunks that are mapped together with it.
  Traffic traffic(uint64_t all_steps) const {
    Traffic all = to_map(all_steps) * chance_to_need(rows_, share_);
    all += to_fetch_dictionary();
    all += traffic_of_fetch(data_bytes(), pages_, chance_to_need(rows_ / pages_, share_),
                            costs_.scattered_gap_bytes);
    return all;
  }

 private:
  double data_bytes() const { return static_cast<double>(chunk_.stored.size) - dictionary_bytes_; }

  Traffic to_map(uint64_t all_steps) const {
    if (file_.maps_by_index(chunk_)) {
      // The index lies by the footer. The headers are those of a page and of its dictionary.
      return Traffic{1, kPageSize} * (dictionary_bytes_ > 0 ? 2 : 0);
    }
    // The walk ends at the last wanted row.
    const double wanted = std::max(rows_ * share_, 1.0);
    const double walked = wanted / (wanted + 1);
    const HeaderWalk walk(chunk_, costs_);
    const double steps = std::max(walked * static_cast<double>(walk.steps), 1.0);
    const auto step_bytes =
        static_cast<double>(std::min(walk.bytes_per_read, chunk_.stored.size) + kPageSize);
    const bool steps_over_dictionary = dictionary_bytes_ > step_bytes;
    Traffic traffic = Traffic{1, step_bytes} * (steps + (steps_over_dictionary ? 1 : 0));
    const unsigned scouts = walk.scouts_among(all_steps, costs_.link.value().connections);
    if (scouts > 1) traffic += walk.search * (scouts - 1);
    return traffic;
  }

  Traffic to_fetch_dictionary() const {
    if (dictionary_bytes_ == 0) return {};
    const double coded = std::max(1 - static_cast<double>(chunk_.plain_pages) / pages_, 0.0);
    return Traffic{1, dictionary_bytes_} * chance_to_need(coded * rows_, share_);
  }

  const ParquetFile& file_;
  Chunk chunk_;
  ReadCosts costs_;
  double rows_;
  double pages_;
  double dictionary_bytes_;
  double share_;
};

}  // namespace

std::vector<Extent> extents_of_short_scan(const ParquetFile& file, const RowRecipe& recipe) {
  const ByteSource& source = file.input().source();
  // Its footer is read again when its turn comes.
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

Traffic traffic_of_rows(const ParquetFile& file, const RowRecipe& recipe, double share) {
  const auto groups = static_cast<double>(file.groups());
  const double needed_groups =
      groups * chance_to_need(static_cast<double>(file.rows()) / groups, share);
  Traffic traffic;
  for (size_t group = 0; group < file.groups(); ++group) {
    if (file.rows_of(group) == 0) continue;
    std::vector<WantedChunk> chunks;
    uint64_t steps = 1;
    for (const RowRecipe::Slot& slot : recipe.slots) {
      steps += chunks.emplace_back(file, group, slot.leaf, share).steps();
    }
    const uint64_t all_steps = steps * static_cast<uint64_t>(std::max(needed_groups, 1.0));
    for (const WantedChunk& chunk : chunks) traffic += chunk.traffic(all_steps);
  }
  return traffic;
}

Traffic traffic_of_columns(const ParquetFile& file, const RowRecipe& recipe) {
  const std::vector<Extent> extents = extents_of_short_scan(file, recipe);
  if (extents.empty()) return traffic_of_rows(file, recipe, 1);
  Traffic traffic;
  for (const Extent& extent : extents) {
    if (extent.offset >= round_down(file.data_end(), kPageSize)) break;  // The footer is at hand.
    traffic += {1, static_cast<double>(std::min(extent.end(), file.data_end()) - extent.offset)};
  }
  return traffic;
}

}  // namespace ladle::parquet
