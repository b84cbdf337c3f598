#include "cluster/rounds/outline_reader.hpp"

#include <algorithm>

#include "base/intervals.hpp"

namespace ladle::cluster {

OutlineReader::OutlineReader(Site& site, const std::vector<Outline::Result>& outlines)
    : site_(site), outlines_(outlines) {
  for (const Outline::Result& outline : outlines) {
    first_records_.push_back(records() + outline.records);
    first_bytes_.push_back(bytes() + outline.bytes);
  }
}

OutlineEntry OutlineReader::entry(uint64_t record) {
  if (record - page_start_ >= page_.size()) {
    const size_t number = interval_of(first_records_, record);
    if (std::exchange(open_outline_, number) != number)
      file_ = site_.scratch().open(outlines_[number].file, site_.context());
    const uint64_t own = record - first_records_[number];
    const uint64_t first = own - std::min(own, kPageEntries / 2);
    page_.resize(std::min(kPageEntries, outlines_[number].records - first));
    page_start_ = first_records_[number] + first;
    Scratch::read(*file_, first * sizeof(OutlineEntry),
                  {reinterpret_cast<char*>(page_.data()), std::span(page_).size_bytes()},
                  site_.context());
    for (OutlineEntry& each : page_) each.end += first_bytes_[number];
    site_.context().check_in();
  }
  return page_[record - page_start_];
}

uint64_t OutlineReader::offset_of(uint64_t record) {
  return record == 0 ? 0 : entry(record - 1).end;
}

/// Searches by interpolation, which mostly finds the right page at once.
uint64_t OutlineReader::record_at(uint64_t offset) {
  if (offset >= bytes()) return records();
  const size_t number = interval_of(first_bytes_, offset);
  // The record lies in [low, high), and those records hold the bytes [low_offset, high_offset).
  uint64_t low = first_records_[number];
  uint64_t high = first_records_[number + 1];
  uint64_t low_offset = first_bytes_[number];
  uint64_t high_offset = first_bytes_[number + 1];
  while (high - low > 1) {
    entry(low + static_cast<uint64_t>(__uint128_t{offset - low_offset} * (high - low - 1) /
                                      (high_offset - low_offset)));
    const auto found = std::ranges::upper_bound(page_, offset, {}, &OutlineEntry::end);
    if (found == page_.end()) {
      low = page_start_ + page_.size();
      low_offset = page_.back().end;
    } else if (found == page_.begin()) {
      high = page_start_ + 1;
      high_offset = found->end;
    } else {
      return page_start_ + static_cast<uint64_t>(found - page_.begin());
    }
  }
  return low;
}

Portion OutlineReader::portion_of(uint64_t first, uint64_t end) {
  Portion portion{.records = end - first};
  portion.words.first = entry(first).word;
  while (portion.skipped < first && entry(first - portion.skipped - 1).word == portion.words.first)
    ++portion.skipped;
  portion.words.last = entry(end - 1).word;
  return portion;
}

}  // namespace ladle::cluster
