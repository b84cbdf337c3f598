#pragma once

#include <array>
#include <span>
#include <vector>

#include "formats/bitmap.hpp"
#include "formats/scanner.hpp"

namespace ladle {

/// The rank table has a tally for every cell of the input: 4 KiB, or one block if that is smaller.
constexpr size_t kLargestCell = 4 * kKiB;

constexpr size_t cell_size_for(uint64_t block_size) {
  return std::min<uint64_t>(block_size, kLargestCell);
}

struct Tally {
  static constexpr uint16_t kNoBreak = 0xFFFF;

  /// The number of records that start in the cell.
  uint16_t records = 0;
  /// The offset of the first break in the cell. A record from an earlier cell ends there, so a scan
  /// of the cell can begin there.
  uint16_t first_break = kNoBreak;

  bool operator==(const Tally&) const = default;
};

/// Where the records are in one buffer.
class RecordMap {
 public:
  /// Makes room for a buffer of `size` bytes. The marks are stale until a scan or `clear` sets
  /// them.
  void prepare(size_t size, const Scanner& scanner) {
    starts_.resize(std::max<size_t>(starts_.size(), divide_up(size, 64)));
    breaks_.resize(scanner.traits().has_blanks ? starts_.size() : 0);
  }

  Marks marks() { return {starts_.data(), breaks_.empty() ? starts_.data() : breaks_.data()}; }

  void clear(size_t from, size_t to) { marks().clear(from, to); }

  Tally tally(size_t cell_start, size_t cell_size) const {
    const size_t records = count_bits(std::span(starts_).subspan(cell_start / 64, cell_size / 64));
    const size_t first = next_break(cell_start, cell_start + cell_size) - cell_start;
    return {static_cast<uint16_t>(records),
            first == cell_size ? Tally::kNoBreak : static_cast<uint16_t>(first)};
  }

  /// Replaces each record number in `numbers` with the offset of that record's start. Both are
  /// counted from byte `from`, which must be a multiple of 64. The numbers must be ascending.
  void find_starts(size_t from, std::span<uint32_t> numbers) const {
    select_bits(starts_.data() + from / 64, numbers);
  }

  /// The first break in [from, to), or `to`.
  size_t next_break(size_t from, size_t to) const {
    return find_bit(breaks_.empty() ? starts_.data() : breaks_.data(), from, to);
  }

  /// Returns the offset of the record with the given number, counted from the start of the buffer.
  size_t start_of(size_t number) const {
    auto start = static_cast<uint32_t>(number);
    find_starts(0, {&start, 1});
    return start;
  }

  /// The last start before `to`. Such a start must exist.
  size_t last_start(size_t to) const { return find_last_bit(starts_.data(), to); }

  /// Calls `visit` with the start and the end of each record that starts in [from, to). A record
  /// that continues past `end` is cut off at `end`.
  template <class Visit>
  void for_each_record(size_t from, size_t to, size_t end, Visit visit) const {
    const uint64_t* const breaks = breaks_.empty() ? starts_.data() : breaks_.data();
    std::array<uint32_t, kBitsToList + kListingSlack> places;
    size_t start = to;  // The start of the current record, or `to` between records.
    const auto pass_break = [&](size_t place) {
      if (start < to) visit(start, place);
      start = (starts_[place / 64] >> place % 64 & 1) != 0 ? place : to;
    };
    for (size_t stop = 0; from < to; from = stop) {
      stop = std::min(round_down(from, 64) + kBitsToList, to);
      const size_t count = list_bits(breaks, from, stop, places.data());
      for (size_t i = 0; i < count; ++i) pass_break(places[i]);
    }
    if (start < to) visit(start, next_break(to, end));
  }

 private:
  std::vector<uint64_t> starts_;
  std::vector<uint64_t> breaks_;
};

}  // namespace ladle
