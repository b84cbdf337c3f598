#include "parquet/read/group_pruning.hpp"

#include <numeric>

#include "formats/partitions.hpp"
#include "parquet/spelling.hpp"

namespace ladle::parquet {
namespace {

using Order = ValueRange::Order;

std::optional<ValueRange> range_in_statistics(const ParquetFile& file, size_t group, size_t leaf) {
  const ValueType& type = file.schema().leaves()[leaf].type;
  const bool is_number = type.physical == Physical::int32 || type.physical == Physical::int64 ||
                         type.physical == Physical::float32 || type.physical == Physical::float64;
  const bool is_numeric = (is_number && type.meaning == Meaning::none) ||
                          type.meaning == Meaning::decimal ||
                          type.meaning == Meaning::unsigned_integer;
  const bool is_dated =
      is_number && (type.meaning == Meaning::date || type.meaning == Meaning::timestamp);
  const auto bounds = file.footer().statistics(group, leaf).range;
  if (!bounds || !(is_numeric || is_dated || type.meaning == Meaning::text)) return std::nullopt;
  if (type.width > 0 && (bounds->first.size() != type.width || bounds->second.size() != type.width))
    return std::nullopt;
  std::string room;
  ValueRange range{.order =
                       is_numeric ? Order::numbers : (is_dated ? Order::moments : Order::bytes)};
  range.lowest = spell(type, bounds->first, room).text;
  range.highest = spell(type, bounds->second, room).text;
  // A year outside 0 to 9999 has a sign, and does not sort as text.
  const auto has_sign = [](const std::string& text) {
    return text.starts_with('-') || text.starts_with('+');
  };
  if (is_dated && (has_sign(range.lowest) || has_sign(range.highest))) return std::nullopt;
  return range;
}

}  // namespace

UnprunedRows::UnprunedRows(const ParquetFile& file, const Schema& common, const RowFilter* filter,
                           uint64_t first, Extent rows) {
  const std::vector<Partition> partitions = partitions_of(file.input().location());
  for (size_t group = file.groups(); group-- > 0;) {
    if (file.rows_of(group) == 0) continue;
    const auto range_of = [&](size_t leaf) -> std::optional<ValueRange> {
      const size_t place = common.leaves()[leaf].column;
      const Field& column = common.columns()[place];
      if (const Field* own = file.schema().find_column(column.name, place)) {
        if (!common.agrees(column, file.schema(), *own) ||
            own->end_leaf - own->first_leaf != column.end_leaf - column.first_leaf)
          return std::nullopt;
        const size_t own_leaf = own->first_leaf + (leaf - column.first_leaf);
        return file.naming(group, own_leaf,
                           [&] { return range_in_statistics(file, group, own_leaf); });
      }
      const auto folder = std::ranges::find(partitions, column.name, &Partition::key);
      if (folder == partitions.end() || !folder->value) return std::nullopt;
      return ValueRange{
          *folder->value, *folder->value,
          common.leaves()[leaf].type.meaning == Meaning::text ? Order::bytes : Order::numbers};
    };
    const uint64_t start = file.borders()[group];
    if (start >= rows.offset && start < rows.end() &&
        (filter == nullptr || filter->may_pass(range_of))) {
      ranges_.push_back({first + start, file.rows_of(group)});
    } else {
      has_all_ = false;
    }
  }
}

PositionBatch UnprunedRows::refill(uint64_t /*limit*/) {
  if (ranges_.empty()) return {};
  Extent& range = ranges_.back();
  batch_.resize(std::min<uint64_t>(range.size, 16 * kKiB));
  std::iota(batch_.begin(), batch_.end(), range.offset);
  range = {range.offset + batch_.size(), range.size - batch_.size()};
  if (range.size == 0) ranges_.pop_back();
  return batch_;
}

}  // namespace ladle::parquet
