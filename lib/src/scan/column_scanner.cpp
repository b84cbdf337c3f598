#include "scan/column_scanner.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace ladle {

uint64_t ColumnScanner::scan(Input& input) {
  input_ = &input;
  first_position_ = position_;
  ChunkReader reader(input, "reading", ChunkReader::Pace::eager, nullptr,
                     [this](Chunk& chunk) { read_ahead(chunk); });
  try {
    while (const Chunk* chunk = reader.next()) {
      take_chunk(*chunk);
      if (flush_ && !input.source().can_seek()) flush_();
    }
    if (is_open_) take_fragment(reader.tail(), true);
  } catch (const BadRecord& error) {
    throw InputError(at_record(error.what()) + "; --skip-bad leaves such records out");
  }
  return reader.records();
}

void ColumnScanner::read_ahead(Chunk& chunk) const {
  if (!has_read_a_row_) return;
  const RowColumns columns = columns_.clone();
  const Layout& layout = input_->layout();
  const uint64_t limit = input_->options().max_record_bytes;
  const size_t most_rows = chunk.bytes.size() / sizeof(ParsedRow);
  chunk.rows.reserve(most_rows);
  const auto read = [&](std::string_view record) {
    try {
      return columns.read(record, layout);
    } catch (const BadRecord&) {
      if (!has_skipped_) throw;
      return RowValues::skipped();
    }
  };
  try {
    for (size_t start = chunk.map.next_start(*chunk.guess, chunk.end);
         chunk.rows.size() < most_rows;) {
      const size_t end = chunk.map.next_break(start + 1, chunk.end);
      if (end == chunk.end || end - start > limit) return;
      chunk.rows.push_back(
          {static_cast<uint32_t>(start), static_cast<uint32_t>(end), read(chunk.view(start, end))});
      start = chunk.map.next_start(end, chunk.end);
    }
  } catch (const BadRecord&) {
    // It may be the guess that is wrong. If not, the row fails again in its turn.
  }
}

void ColumnScanner::take_chunk(const Chunk& chunk) {
  take_rows(chunk, chunk.begin, chunk.rows.empty() ? chunk.end : chunk.rows.front().start);
  for (const ParsedRow& row : chunk.rows) visit(chunk.view(row.start, row.end), row.values);
  if (!chunk.rows.empty()) take_rows(chunk, chunk.rows.back().end, chunk.end);
  if (is_open_) line_after_rest_ = line();
  chunk_rest_ = {};
}

/// The record that is open, if any, and those that start in [from, to).
void ColumnScanner::take_rows(const Chunk& chunk, size_t from, size_t to) {
  const auto take = [&](size_t start, size_t search_from) {
    const size_t end = chunk.map.next_break(search_from, chunk.end);
    take_fragment(chunk.view(start, end), end < chunk.end || chunk.ends_record);
    return end;
  };
  if (is_open_) from = take(from, from);
  while ((from = chunk.map.next_start(from, to)) < to) {
    chunk_rest_ = chunk.view(from, chunk.end);
    line_after_rest_ = chunk.lines_through + 1;
    from = take(from, from + 1);
  }
}

void ColumnScanner::take_fragment(std::string_view fragment, bool last) {
  const uint64_t limit = input_->options().max_record_bytes;
  if (held_.size() + fragment.size() > limit) {
    throw InputError(
        at_record(fmt::format("the record is longer than the limit of {} for one that must be "
                              "parsed; check its quotes, or raise --max-record-bytes",
                              readable_size(limit))));
  }
  is_open_ = !last;
  if (!last || held_.size() > 0) fragment = held_.append(fragment);
  if (!last) return;
  visit(fragment, read_in_turn(fragment));
  held_.clear();
}

RowValues ColumnScanner::read_in_turn(std::string_view record) {
  try {
    const RowValues values = columns_.read(record, input_->layout());
    has_read_a_row_.store(true, std::memory_order_release);
    return values;
  } catch (const BadRecord& error) {
    if (!input_->options().skip_bad) throw;
    if (!has_skipped_) first_skipped_ = at_record(error.what());
    has_skipped_ = true;
    return RowValues::skipped();
  }
}

void ColumnScanner::visit(std::string_view record, const RowValues& values) {
  skipped_ += values.is_skipped() ? 1U : 0U;
  visit_(position_++, record, values);
}

std::string ColumnScanner::at_record(std::string_view fault) const {
  const bool has_lines = !input_->layout().format->is_binary;
  return fmt::format("{}: {} {}: {}", input_->name(), has_lines ? "line" : "record",
                     with_commas(has_lines ? line() : position_ - first_position_ + 1), fault);
}

/// Where the record starts. It counts back from the chunk's end, which is near for one left open.
uint64_t ColumnScanner::line() const {
  return line_after_rest_ -
         static_cast<uint64_t>(std::ranges::count(chunk_rest_, input_->layout().terminator));
}

}  // namespace ladle
