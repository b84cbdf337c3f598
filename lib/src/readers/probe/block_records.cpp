#include "readers/probe/block_records.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace ladle {

BlockRecords::BlockRecords(const Input& input, const ProbeOptions& options)
    : input_(input),
      options_(options),
      finder_(input.layout().finder().value()),
      scanner_(input.layout().make_scanner()) {
  map_.prepare(scanned_.size(), *scanner_);
}

void BlockRecords::find(BlockWindow& window, std::vector<uint64_t>& starts) const {
  const Layout& layout = input_.layout();
  const bool counts_lines =
      finder_.most_lines > 1 && finder_.most_lines != RecordFinder::kAnyNumber;
  starts.clear();
  size_t lines_without_start = 0;
  const auto visit_line = [&](uint64_t line) {
    std::optional<uint64_t> start = finder_.start_on(line, window);
    if (start && !is_record(window, *start)) start.reset();
    if (start && !starts.empty()) check_length(starts.back(), *start - starts.back());
    if (start) starts.push_back(*start);
    if (!counts_lines || window.from(line).find_first_not_of("\r\n") != 0) return;
    lines_without_start = start ? 0 : lines_without_start + 1;
    if (lines_without_start == finder_.most_lines) refuse(line, finder_.fault);
  };
  if (layout.data_start >= window.begin()) visit_line(layout.data_start);
  for (uint64_t at = std::max(window.begin(), layout.data_start); at < window.end();) {
    const size_t length = window.from(at).find(layout.terminator);
    if (length == std::string_view::npos) break;
    const bool is_whole_line = !starts.empty();
    if (is_whole_line && finder_.is_faulty != nullptr &&
        finder_.is_faulty(window.from(at).substr(0, length), layout)) {
      refuse(at, finder_.fault);
    }
    at += length + 1;
    visit_line(at);
  }
}

bool BlockRecords::is_record(BlockWindow& window, uint64_t offset) const {
  if (scanner_->traits().lookahead == 0) return true;
  Verdict verdict = scanner_->judge(window.from(offset), false);
  for (std::string text; verdict.kind == Verdict::undecided;) {
    const std::string_view more = window.from(offset + text.size());
    verdict = scanner_->judge(text += more, more.empty());
  }
  if (verdict.refusal != nullptr) refuse(offset, fmt::format("is refused: {}", verdict.refusal));
  return verdict.kind == Verdict::record;
}

/// Copies one line at a time, to avoid reading a block that the record does not reach.
void BlockRecords::copy(BlockWindow& window, uint64_t offset, uint64_t position, RecordSink& sink) {
  const Layout& layout = input_.layout();
  InputEnd end;
  uint64_t length = 0;
  size_t lines = 0;
  bool is_complete = false;
  while (!is_complete) {
    const std::string_view fragment =
        layout.first_line_of(window.from(offset + length).substr(0, scanned_.size()));
    if (fragment.empty()) break;
    const size_t own = scan(fragment, length == 0, end.state);
    sink.write(position, fragment.substr(0, own), false);
    length += own;
    end.last_byte = fragment.back();
    lines += end.last_byte == layout.terminator ? 1 : 0;
    is_complete = own < fragment.size() || scanner_->has_ended_record(end.state);
    const bool is_too_long = !is_complete && lines == finder_.most_lines;
    if (end.state.fault != nullptr || is_too_long) refuse(offset, finder_.fault);
  }
  const std::string tail = is_complete ? "" : tail_after(end, offset);
  check_length(offset, length + tail.size());
  sink.write(position, tail, true);
}

/// Returns how many of the fragment's bytes belong to the record.
size_t BlockRecords::scan(std::string_view fragment, bool is_first, ScanState& state) {
  fragment.copy(scanned_.data(), fragment.size());
  scanner_->scan(scanned_.data(), 0, fragment.size(), state, map_.marks());
  return map_.next_break(is_first ? 1 : 0, fragment.size());
}

std::string BlockRecords::tail_after(const InputEnd& end, uint64_t offset) const {
  try {
    return scanner_->finish(end);
  } catch (const InputError&) {
    // The scanner's own message would not have the true line number.
    refuse(offset, finder_.fault);
  }
}

void BlockRecords::check_length(uint64_t offset, uint64_t length) const {
  if (length >= options_.min_record_bytes.value_or(0)) return;
  refuse(offset, fmt::format("has only {}; lower --min-record-bytes", counted(length, "byte")));
}

void BlockRecords::refuse(uint64_t offset, std::string_view fault) const {
  throw InputError(
      fmt::format("{}: the record at byte {} {}", input_.name(), with_commas(offset), fault));
}

}  // namespace ladle
