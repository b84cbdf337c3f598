#include "parquet/read/slice_picker.hpp"

namespace ladle::parquet {

void SlicePicker::pick(Page& page, uint64_t entries, uint64_t first_row, uint64_t rows) {
  if (leaf_.highest_repetition == 0) {
    decoder_.turn_to(page);
    return pick_flat(first_row, first_row + rows);
  }
  const uint64_t open_row = first_row - std::min<uint64_t>(first_row, 1);
  if (wanted_.first_in(open_row, first_row + rows) == RowSet::kNone) return;
  decoder_.turn_to(page);
  pick_nested(entries, first_row, first_row + rows);
}

inline Entry SlicePicker::entry_at(const Entries& entries, size_t index, size_t& values) {
  Entry entry;
  if (leaf_.highest_repetition > 0) {
    entry.repetition = static_cast<uint8_t>(entries.repetitions[index]);
  }
  const size_t stored =
      definitions_.size() > 1 ? static_cast<size_t>(entries.definitions[index]) : 0;
  if (stored >= definitions_.size()) throw Damaged("a level is out of range");
  entry.definition = definitions_[stored];
  if (!entry.has_value(leaf_)) return entry;
  const size_t width = stored_type_.width;
  entry.value = width == 0 ? entries.varying[values]
                           : std::string_view(entries.fixed.data() + values * width, width);
  ++values;
  if (widens_) entry.value = widen(entry.value, stored_type_, leaf_.type, widened_);
  return entry;
}

void SlicePicker::pick_flat(uint64_t row, uint64_t end_row) {
  // Decoding through a shorter gap costs less than another call to the decoder.
  constexpr uint64_t kShortestSkip = 64;
  constexpr uint64_t kLongestRead = 2048;
  end_row = wanted_.end_in(row, end_row);
  for (uint64_t next = 0; (next = wanted_.first_in(row, end_row)) != RowSet::kNone;) {
    decoder_.skip(next - row);
    row = next;
    uint64_t end = row + 1;
    while (end < row + kLongestRead &&
           wanted_.first_in(end, std::min(end + kShortestSkip, end_row)) != RowSet::kNone) {
      end = std::min(end + kShortestSkip, end_row);
    }
    const Entries& entries = decoder_.read(end - row);
    for (size_t index = 0, values = 0; index < entries.count; ++index, ++row) {
      const Entry entry = entry_at(entries, index, values);
      if (wanted_.has(row)) entry.put(leaf_, slices_.add(entry.size(leaf_)));
    }
  }
}

void SlicePicker::pick_nested(uint64_t entries_left, uint64_t next_row, uint64_t end_row) {
  bool is_wanted = next_row > 0 && wanted_.has(next_row - 1);
  while (entries_left > 0 && (is_wanted || wanted_.first_in(next_row, end_row) != RowSet::kNone)) {
    const Entries& entries = decoder_.read(entries_left);
    entries_left -= entries.count;
    for (size_t index = 0, values = 0; index < entries.count; ++index) {
      const Entry entry = entry_at(entries, index, values);
      if (entry.repetition == 0) {
        limit_.check(picked_.tail.size());
        if (picked_.tail.size() > 0) slices_.add(picked_.tail.bytes());
        picked_.tail.clear();
        picked_.begins_a_row = true;
        is_wanted = wanted_.has(next_row++);
      } else if (next_row == 0) {
        throw Damaged("it begins in the middle of a row");
      }
      if (!is_wanted) continue;
      GrowingSlice& slice = picked_.begins_a_row ? picked_.tail : picked_.head;
      if (char* const room = slice.extend(entry.size(leaf_), limit_)) entry.put(leaf_, room);
    }
  }
}

}  // namespace ladle::parquet
