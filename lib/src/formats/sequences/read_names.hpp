#pragma once

#include <bit>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "formats/byte_match.hpp"
#include "formats/record_format.hpp"

// What the names of FASTQ reads say about mates.

namespace ladle {

/// A read's name, up to the first space, gathered from the fragments of the read.
class ReadName {
 public:
  static constexpr size_t kLongest = 1024;

  void add(std::string_view fragment);
  const std::string& text() const { return text_; }
  void clear();

 private:
  std::string text_;
  bool is_complete_ = false;
};

/// Compares the names of mates, one pair after another.
class MateCheck {
 public:
  /// Names agree if they are equal, apart from each mate's own /1, .1 or _R1.
  bool agree(std::string_view first, std::string_view second);

 private:
  /// The mate numbers of the first pair, which all later pairs must repeat. A suffix such as .1 may
  /// instead be a serial number, but then it changes from pair to pair.
  std::optional<std::pair<char, char>> usual_numbers_;
};

/// For an interleaved layout, returns an audit that throws InputError at a pair whose names
/// disagree. Returns null for other layouts.
std::unique_ptr<RecordAudit> make_pair_audit(const AuditSetting& setting);

/// A quick filter. Returns true only if two reads have the same name, or if the names first differ
/// in a 1 and a 2 that follow a non-digit. Each view starts at a read and continues past it. The
/// function is called throughout a scan, so it compares eight bytes at a time, and returns false
/// when fewer than eight remain.
inline bool may_be_mates(std::string_view first, std::string_view second) {
  for (size_t at = 0; at + sizeof(uint64_t) <= second.size(); at += sizeof(uint64_t)) {
    uint64_t ours = 0;
    uint64_t theirs = 0;
    std::memcpy(&ours, first.data() + at, sizeof ours);
    std::memcpy(&theirs, second.data() + at, sizeof theirs);
    // The subtraction sets the top bit of the first byte that is a space or a control character.
    const uint64_t ends = (ours - kEveryByte * '!') & ~ours & kEveryByte * 0x80;
    const uint64_t stops = ends | (ours ^ theirs);
    if (stops == 0) continue;
    const size_t stop = at + static_cast<size_t>(std::countr_zero(stops)) / 8;
    const bool follows_sign = stop > 0 && static_cast<uint8_t>(first[stop - 1] - '0') > 9;
    return first[stop] == second[stop] ||
           (follows_sign && first[stop] == '1' && second[stop] == '2');
  }
  return false;
}

/// Whether both names are complete, and differ in more than their mate numbers. Each view starts at
/// a read and continues past it.
bool are_no_mates(std::string_view first, std::string_view second);

/// Whether the reads that start in `data[from, to)` include three pairs of mates in a row.
bool has_interleaved_mates(const char* data, size_t from, size_t to, Marks marks);

/// Whether an input's first reads are pairs of mates. The reads must be complete.
bool are_interleaved(std::span<const std::string_view> reads);

FirstReads first_reads_of(std::span<const std::string_view> reads);

}  // namespace ladle
