#include "index/restart_table.hpp"

#include <fmt/core.h>
#include <xxhash.h>
#include <zstd.h>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <utility>

#include "base/text.hpp"
#include "index/rank_table.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

static_assert(sizeof(RestartEntry) == 48);

constexpr size_t kLargestWindow = 32 * kKiB;

uint64_t checksum_of(const RestartEntry& entry, uint64_t number, uint64_t salt) {
  return XXH3_64bits_withSeed(&entry, offsetof(RestartEntry, checksum), ~salt + number);
}

}  // namespace

RestartRecorder::RestartRecorder(const Input& input, std::optional<uint64_t> spacing,
                                 const Resources& resources)
    : input_(input), spacing_(spacing), windows_(resources, kMiB), entries_(resources, kMiB) {}

bool RestartRecorder::wants(const RestartPoint& point) {
  if (point.decoded_offset == last_decoded_) return false;
  if (!point.is_inside_member && second_member_ == 0) second_member_ = point.decoded_offset;
  const uint64_t distance = point.decoded_offset - last_decoded_;
  if (spacing_) return distance >= *spacing_;
  if (!point.is_inside_member) return distance >= 32 * kKiB;
  // Points are as dense as possible while the index stays within 3% of the file's size. That limit
  // includes the rank table and the next window.
  const uint64_t table = point.decoded_offset / input_.cell_size() * sizeof(Tally) * 101 / 100;
  const uint64_t allowed = point.stored_offset / 1000 * 29;
  // If the table alone exceeds the limit, the limit cannot be met anyway. The points then get as
  // much space as the table, so that seeking still works.
  const uint64_t for_points = table > allowed ? table : allowed - table;
  const uint64_t taken = windows_.size() + entries_.size() + sizeof open_span_;
  return taken + kLargestWindow + kKiB <= for_points;
}

void RestartRecorder::add(const RestartPoint& point) {
  RestartEntry entry{point.decoded_offset, point.stored_offset, 0, windows_.size(), 0,
                     point.bit_count,      point.bits};
  if (point.is_inside_member) {
    std::string packed(ZSTD_compressBound(point.window.size()), '\0');
    const size_t size =
        ZSTD_compress(packed.data(), packed.size(), point.window.data(), point.window.size(), 6);
    if (ZSTD_isError(size) != 0) throw Error(std::string("zstd: ") + ZSTD_getErrorName(size));
    windows_.append({packed.data(), size});
    windows_.append_value(XXH3_64bits(packed.data(), size));
    entry.window_size = static_cast<uint32_t>(size);
  }
  begin_span(entry);
  last_decoded_ = point.decoded_offset;
}

void RestartRecorder::begin_span(const RestartEntry& entry) {
  open_span_.span_checksum = checksums_.end_span(entry.stored_offset);
  entries_.append_value(std::exchange(open_span_, entry));
}

RestartSection RestartRecorder::write(uint64_t offset, uint64_t decoded_size, uint64_t salt,
                                      const ByteConsumer& consume) {
  begin_span({std::max(decoded_size, last_decoded_), input_.source().size()});
  entries_.append_value(open_span_);
  const RestartSection section{offset, offset + windows_.size(),
                               entries_.size() / sizeof(RestartEntry), decoder_bytes_};
  windows_.replay(0, windows_.size(), consume);

  SpoolReader reader(entries_);
  std::string batch;
  for (uint64_t number = 0; number < section.entries; ++number) {
    auto entry = reader.take_value<RestartEntry>();
    entry.checksum = checksum_of(entry, number, salt);
    batch.append(reinterpret_cast<const char*>(&entry), sizeof entry);
    if (batch.size() >= kStretchBytes) {
      consume(batch);
      batch.clear();
    }
  }
  consume(batch);
  return section;
}

RestartEntry RestartTable::entry(uint64_t number) {
  constexpr uint64_t kHeld = kPageSize / sizeof(RestartEntry);
  if (number >= section_.entries) throw BadIndex("it is damaged");
  if (number < first_held_ || number >= first_held_ + held_.size()) {
    first_held_ = round_down(number, kHeld);
    held_.resize(std::min(kHeld + 1, section_.entries - first_held_));  // Plus the last span's end.
    index_.read_at(section_.entries_offset + first_held_ * sizeof(RestartEntry),
                   {reinterpret_cast<char*>(held_.data()), held_.size() * sizeof(RestartEntry)},
                   meter_);
  }
  const RestartEntry& found = held_[number - first_held_];
  if (found.checksum != checksum_of(found, number, salt_)) throw BadIndex("it is damaged");
  return found;
}

uint64_t RestartTable::find(uint64_t decoded_offset, uint64_t from) {
  const auto starts_later = [&](uint64_t span) {
    return span >= spans() || entry(span).decoded_offset > decoded_offset;
  };
  uint64_t step = 1;
  for (; !starts_later(from + step); step *= 2) from += step;
  while ((step /= 2) > 0) from += starts_later(from + step) ? 0 : step;
  return from;
}

RestartPoint RestartTable::point(uint64_t number) {
  const RestartEntry found = entry(number);
  RestartPoint point{found.decoded_offset, found.stored_offset, found.window_size > 0,
                     static_cast<uint8_t>(found.bit_count & 7), static_cast<uint8_t>(found.bits)};
  if (!point.is_inside_member) return point;
  const uint64_t room = section_.entries_offset - section_.windows_offset;
  if (found.window_size > 2 * kLargestWindow || found.window_offset > room)
    throw BadIndex("it is damaged");
  std::string packed(found.window_size + sizeof(uint64_t), '\0');
  index_.read_at(section_.windows_offset + found.window_offset, packed, meter_);
  const uint64_t checksum = XXH3_64bits(packed.data(), found.window_size);
  point.window.resize(kLargestWindow);
  const size_t size =
      ZSTD_decompress(point.window.data(), kLargestWindow, packed.data(), found.window_size);
  if (std::memcmp(&checksum, &packed[found.window_size], sizeof checksum) != 0 ||
      ZSTD_isError(size) != 0) {
    throw BadIndex("it is damaged");
  }
  point.window.resize(size);
  return point;
}

SpanStream::SpanStream(const RangeReader& file, RestartTable table, uint64_t span, Ahead ahead,
                       Meter& meter)
    : file_(file), table_(std::move(table)), ahead_(ahead), meter_(meter) {
  enter(span);
}

void SpanStream::enter(uint64_t span) {
  const RestartEntry entry = table_.entry(span_ = span);
  offset_ = entry.stored_offset;
  end_ = std::max(table_.entry(span + 1).stored_offset, offset_);
  expected_ = entry.span_checksum;
  checksum_ = 0;
  if (ahead_ == Ahead::within_span) file_.expect_end(end_);
}

size_t SpanStream::read(std::span<char> out) {
  if (out.size() < kStretchBytes)
    throw BadIndex("it disagrees with the file");  // The decoder is stuck.
  while (offset_ == end_ && span_ + 1 < table_.spans()) enter(span_ + 1);
  if (offset_ == end_) return 0;
  const size_t size = std::min<uint64_t>(kStretchBytes, end_ - offset_);
  file_.read_at(offset_, out.first(size), meter_);
  checksum_ = chain_checksum(checksum_, {out.data(), size});
  offset_ += size;
  if (offset_ == end_ && checksum_ != expected_) {
    throw BadIndex(fmt::format("the file fails its checksum before byte {}", with_commas(end_)));
  }
  return size;
}

void SpanStream::finish_span() {
  if (offset_ == end_) return;
  const Buffer stretch(kStretchBytes);
  while (offset_ < end_) read(stretch.as<char>());
}

}  // namespace ladle
