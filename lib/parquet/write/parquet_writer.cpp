// Writes rows as Parquet. Their levels and values are copied leaf by leaf, which is exact for any
// type.

#include <algorithm>
#include <cstring>

#include "output/row_queue.hpp"
#include "parquet/data_set.hpp"
#include "parquet/row.hpp"
#include "parquet/write/group_writer.hpp"
#include "parquet/write/row_writer.hpp"

namespace ladle {
namespace {

using parquet::Entries;
using parquet::Entry;
using parquet::Leaf;

/// Finds a leaf's slice in each row of a block. This is fastest if the leaves are requested in
/// order.
class SliceFinder {
 public:
  explicit SliceFinder(const RowBlock& rows) : rows_(rows), places_(rows.size()) {}

  /// All rows have the same leaves, so the first row determines how many slots to skip.
  template <class Visit>
  void for_each_slice(size_t leaf, Visit visit) {
    if (leaf < next_leaf_ || next_leaf_ == 0) rewind();
    size_t passed = 0;
    for (const char* at = places_.front(); next_leaf_ < leaf; ++passed) next_leaf_ += pass_slot(at);
    ++next_leaf_;
    for (const char*& at : places_) {
      for (size_t slot = 0; slot < passed; ++slot) pass_slot(at);
      const size_t size = take_varint(at) / 2;
      visit(std::string_view(std::exchange(at, at + size), size));
    }
  }

 private:
  /// Skips a slot, and returns the number of leaves that the slot stands for.
  static size_t pass_slot(const char*& at) {
    const uint64_t mark = take_varint(at);
    if (mark % 2 == 1) return mark / 2;
    at += mark / 2;
    return 1;
  }

  void rewind() {
    for (size_t row = 0; row < rows_.size(); ++row) places_[row] = rows_.row(row).data();
    next_leaf_ = 0;
  }

  const RowBlock& rows_;
  std::vector<const char*> places_;
  size_t next_leaf_ = 0;
};

void append(const Entry& entry, const Leaf& leaf, Entries& entries) {
  ++entries.count;
  if (leaf.highest_repetition > 0) entries.repetitions.push_back(entry.repetition);
  if (leaf.highest_definition > 0) entries.definitions.push_back(entry.definition);
  if (!entry.has_value(leaf)) return;
  if (leaf.type.width == 0) return entries.varying.push_back(entry.value);
  entries.fixed.insert(entries.fixed.end(), entry.value.begin(), entry.value.end());
}

/// Ignoring the sign bit, the bits of a NaN form a larger integer than the bits of infinity.
template <class Bits>
bool has_bits_above(Bits infinity, std::span<const char> values) {
  constexpr auto kWithoutSign = static_cast<Bits>(static_cast<Bits>(-1) >> 1);
  bool has_any = false;
  for (size_t at = 0; at < values.size(); at += sizeof(Bits)) {
    Bits bits = 0;
    std::memcpy(&bits, values.data() + at, sizeof bits);
    has_any |= (bits & kWithoutSign) > infinity;
  }
  return has_any;
}

bool has_nan(const parquet::ValueType& type, std::span<const char> values) {
  if (type.meaning == parquet::Meaning::float16) return has_bits_above<uint16_t>(0x7C00, values);
  if (type.physical == parquet::Physical::float32)
    return has_bits_above<uint32_t>(0x7F80'0000, values);
  return type.physical == parquet::Physical::float64 &&
         has_bits_above<uint64_t>(0x7FF0'0000'0000'0000, values);
}

/// Encodes `rows` as a file with one row group, and lists the leaves whose minimum and maximum must
/// be dropped. Arrow ignores NaN in those statistics, but DuckDB treats NaN as the largest number
/// and would wrongly skip the chunk. Arrow also cannot compare the values of an unknown type.
RowQueue::Result encode(const RowBlock& rows, const parquet::Schema& schema,
                        const parquet::Encoder& encoder) {
  constexpr size_t kBytesAtOnce = 16 * kKiB;  // A page can overshoot its size by that much.
  const std::unique_ptr<parquet::GroupEncoder> group = encoder.begin_group();
  SliceFinder finder(rows);
  Entries entries;
  size_t bytes = 0;
  bool is_ranked = true;
  const auto write = [&](const Leaf& leaf) {
    if (entries.count > 0) group->write(entries);
    is_ranked &= !has_nan(leaf.type, entries.fixed);
    bytes = entries.count = 0;
    entries.repetitions.clear();
    entries.definitions.clear();
    entries.fixed.clear();
    entries.varying.clear();
  };
  RowQueue::Result result;
  for (size_t place = 0; const size_t number : schema.chosen_leaves()) {
    const Leaf& leaf = schema.leaves()[number];
    group->begin_leaf();
    is_ranked = !leaf.has_unknown_type;
    finder.for_each_slice(number, [&](std::string_view slice) {
      bytes += slice.size();
      while (!slice.empty()) append(Entry::take(leaf, slice), leaf, entries);
      if (bytes >= kBytesAtOnce) write(leaf);
    });
    write(leaf);
    if (!is_ranked) result.leaves_without_min_max.push_back(place);
    ++place;
  }
  result.bytes = group->finish();
  return result;
}

class ParquetWriter final : public GroupWriter {
 public:
  using GroupWriter::GroupWriter;

  void write_header(const CommonHeader& header) override {
    header.layout().schema->complete(context());
    const parquet::Table& table = *parquet::DataSet::of(header.layout()).table;
    const std::shared_ptr<const parquet::Encoder> encoder = table.make_encoder();
    Encoding encoding{
        .encode = [encoder,
                   &table](const RowBlock& rows) { return encode(rows, table.schema(), *encoder); },
        .empty_file = [encoder] { return encoder->empty_file(); },
        .leaves = table.schema().chosen_leaves().size()};
    for (const size_t number : table.schema().chosen())
      encoding.columns.push_back(&table.schema().node_of(number));
    begin(std::move(encoding), header);
  }
};

}  // namespace

std::unique_ptr<RecordWriter> make_parquet_writer(RecordWriter& target, Context& context,
                                                  size_t siblings) {
  return std::make_unique<ParquetWriter>(target, context, siblings);
}

}  // namespace ladle
