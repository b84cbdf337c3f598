#include "parquet/write/group_joiner.hpp"

#include <algorithm>
#include <cstring>

#include "parquet/schema_elements.hpp"

namespace ladle {
namespace {

namespace thrift = parquet::thrift;
using thrift::Value;

constexpr std::string_view kMagic = "PAR1";

// Field IDs from parquet.thrift.
enum FileField { kRows = 3, kRowGroups };
enum GroupField { kChunks = 1, kGroupRows = 3, kGroupOffset = 5, kOrdinal = 7 };
enum ChunkField {
  kChunkOffset = 2,
  kDetails,
  kOffsetIndexOffset,
  kOffsetIndexSize,
  kColumnIndexOffset,
  kColumnIndexSize,
};
enum DetailField { kDataOffset = 9, kDictionaryOffset = 11, kStatistics };
enum StatisticsField { kNullCount = 3 };
enum IndexField { kPages = 1 };
enum PageField { kPageOffset = 1 };

// A wide table has very many chunks, so chunks stay encoded and are decoded one at a time.
constexpr int kDepthOfChunksInGroup = 2;
constexpr int kDepthOfChunksInFooter = 4;

template <class Edit>
void edit_chunks(Value& group, const Edit& edit) {
  for (Value& encoded : group.at(kChunks).items) {
    std::string_view bytes = encoded.bytes;
    Value chunk = thrift::take_structure(bytes);
    edit(chunk);
    encoded.bytes.clear();
    thrift::append_structure(chunk, encoded.bytes);
  }
}

Value footer_of(std::string_view file) {
  uint32_t size = 0;
  file.remove_suffix(kMagic.size() + sizeof size);
  std::memcpy(&size, file.data() + file.size(), sizeof size);
  file.remove_prefix(file.size() - size);
  return thrift::take_outline(file, kDepthOfChunksInFooter);
}

void set(Value& field, uint64_t number) {
  field.number = static_cast<std::int64_t>(number);
}

/// An offset of 0 means that the item is absent, so it is left unchanged.
void move_offset(Value& structure, int field, uint64_t distance) {
  Value* const offset = structure.find(field);
  if (offset != nullptr && offset->number > 0) set(*offset, structure.count_at(field) + distance);
}

void drop_extremes(Value& chunk) {
  Value* const statistics = chunk.at(kDetails).find(kStatistics);
  if (statistics == nullptr) return;
  std::erase_if(statistics->items, [](const Value& field) { return field.id != kNullCount; });
}

}  // namespace

GroupJoiner::GroupJoiner(ByteConsumer out, const Resources& resources)
    : out_(std::move(out)), indexes_(resources, 0), group_metadata_(resources, 0) {}

void GroupJoiner::write(std::string_view bytes) {
  out_(bytes);
  written_ += bytes.size();
}

void GroupJoiner::begin() {
  if (written_ == 0) write(kMagic);
}

void GroupJoiner::add(std::string_view file, std::span<const size_t> unranked) {
  begin();
  const uint64_t distance = written_ - kMagic.size();
  Value group = std::move(footer_of(file).at(kRowGroups).items.at(0));
  group.erase(kOrdinal);
  move_offset(group, kGroupOffset, distance);
  uint64_t pages_end = file.size();
  std::string bytes;
  size_t leaf = 0;
  edit_chunks(group, [&](Value& chunk) {
    if (std::ranges::binary_search(unranked, leaf++)) drop_extremes(chunk);
    std::string_view stored_index = file.substr(chunk.count_at(kOffsetIndexOffset));
    Value index = thrift::take_structure(stored_index);
    for (Value& page : index.at(kPages).items) move_offset(page, kPageOffset, distance);
    for (const int field : {kOffsetIndexOffset, kColumnIndexOffset}) {
      if (chunk.find(field) != nullptr) pages_end = std::min(pages_end, chunk.count_at(field));
    }
    // Drop the column index. Pages are small, so the minimum and maximum of long strings in every
    // page would take up much of the file.
    chunk.erase(kColumnIndexOffset);
    chunk.erase(kColumnIndexSize);
    bytes.clear();
    thrift::append_structure(index, bytes);
    set(chunk.at(kOffsetIndexOffset), indexes_.size());
    set(chunk.at(kOffsetIndexSize), bytes.size());
    indexes_.append(bytes);
    move_offset(chunk, kChunkOffset, distance);
    move_offset(chunk.at(kDetails), kDataOffset, distance);
    move_offset(chunk.at(kDetails), kDictionaryOffset, distance);
  });
  write(file.substr(kMagic.size(), pages_end - kMagic.size()));

  bytes.clear();
  thrift::append_structure(group, bytes);
  group_metadata_.append_value(uint64_t{bytes.size()});
  group_metadata_.append(bytes);
  rows_ += group.count_at(kGroupRows);
  ++groups_;
}

void GroupJoiner::finish(std::string_view empty_file,
                         std::span<const parquet::Node* const> columns) {
  begin();
  const uint64_t indexes_offset = written_;
  indexes_.replay(0, indexes_.size(), [this](std::string_view bytes) { write(bytes); });

  const uint64_t footer_offset = written_;
  Value footer = footer_of(empty_file);
  parquet::restore_unknown_types(columns, footer);
  set(footer.at(kRows), rows_);
  std::string bytes;
  for (int id_before = 0; const Value& field : footer.items) {
    if (field.id == kRowGroups) {
      thrift::append_field_head(field.type, field.id, id_before, bytes);
      thrift::append_list_head(thrift::Type::structure, groups_, bytes);
      write(std::exchange(bytes, {}));
      write_row_groups(indexes_offset);
    } else {
      thrift::append_field(field, id_before, bytes);
    }
    id_before = field.id;
  }
  write(bytes + '\0');
  if (written_ - footer_offset > INT32_MAX) {
    throw UsageError(
        "a Parquet output would have too many row groups; raise --memory, or shard it");
  }
  const auto footer_size = static_cast<uint32_t>(written_ - footer_offset);
  write({reinterpret_cast<const char*>(&footer_size), sizeof footer_size});
  write(kMagic);

  written_ = rows_ = groups_ = 0;
  indexes_.clear();
  group_metadata_.clear();
}

void GroupJoiner::write_row_groups(uint64_t indexes_offset) {
  std::string bytes;
  for (uint64_t offset = 0, size = 0; offset < group_metadata_.size();
       offset += sizeof size + size) {
    group_metadata_.read_at(offset, {reinterpret_cast<char*>(&size), sizeof size});
    bytes.resize(size);
    group_metadata_.read_at(offset + sizeof size, bytes);
    std::string_view stored = bytes;
    Value group = thrift::take_outline(stored, kDepthOfChunksInGroup);
    edit_chunks(group, [&](Value& chunk) {
      set(chunk.at(kOffsetIndexOffset), indexes_offset + chunk.count_at(kOffsetIndexOffset));
    });
    bytes.clear();
    thrift::append_structure(group, bytes);
    write(bytes);
  }
}

}  // namespace ladle
