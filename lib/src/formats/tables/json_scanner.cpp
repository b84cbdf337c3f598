// The scanner for JSON Lines. It checks only the first and the last byte of each line, which
// catches nearly every line that is truncated or is not JSON. A last line that lacks its line end
// gets the fuller check of JsonOutline. With --skip-bad, every line does.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "formats/tables/json_outline.hpp"
#include "formats/tables/row_marks.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

constexpr const char* kNotJson =
    "it is not JSON, or is cut short; mend it, or give --skip-bad to leave such lines out";
/// --skip-bad cannot leave out a longer line, since a scan looks no further ahead than this.
constexpr size_t kLongestSkippedLine = kMiB;

/// Whether a JSON value can begin with `first` and end with `last`. NaN and Infinity are accepted
/// as Python writes them.
bool are_ends_of_json(char first, char last) {
  constexpr std::string_view kFirst = "{[\"tfnNI-";
  constexpr std::string_view kLast = "}]\"eelNyy";
  const auto is_digit = [](char byte) { return byte >= '0' && byte <= '9'; };
  const size_t kind = kFirst.find(first);
  return (kind != std::string_view::npos && kLast[kind] == last) ||
         ((is_digit(first) || first == '-') && is_digit(last));
}

/// Strips spaces and a byte-order mark, which may begin a line where files were concatenated.
std::string_view json_in(std::string_view line) {
  return trimmed(line.starts_with(kByteOrderMark) ? line.substr(kByteOrderMark.size()) : line);
}

bool is_whole_json(std::string_view text) {
  JsonOutline outline;
  outline.feed(text);
  return outline.is_whole() && are_ends_of_json(text.front(), text.back());
}

/// Checks the lines that are not complete within one chunk: lines that cross the border between
/// chunks, and a last line that lacks its line end.
class CutLineWatch final : public ChunkWatch {
 public:
  explicit CutLineWatch(const Layout& layout) : layout_(layout) {}

  const char* pass(const char* data, size_t begin, size_t end, Marks marks) override {
    const std::string_view bytes(data + begin, end - begin);
    if (is_open_) {
      const std::string_view rest = layout_.first_line_of(bytes);
      add(rest);
      is_open_ = !rest.ends_with(layout_.terminator);
      if (is_open_) return nullptr;
      if (layout_.bad_lines == BadLines::refused && !are_ends_of_json(first_byte(), last_byte_))
        return kNotJson;
    }
    const size_t start = find_bit(marks.starts, begin + bytes.rfind(layout_.terminator) + 1, end);
    if (start == end) return nullptr;
    is_open_ = true;
    held_.clear();
    outline_ = {};
    first_byte_.reset();
    add({data + start, end - start});
    return nullptr;
  }

  const char* finish() override {
    if (!is_open_ || (layout_.bad_lines == BadLines::kept && first_byte() != '{')) return nullptr;
    follow_held();
    if (outline_.is_whole() && are_ends_of_json(first_byte(), last_byte_)) return nullptr;
    return layout_.skip_bad ? "it is cut short, and too long to be left out; remove it" : kNotJson;
  }

 private:
  /// Buffers the fragment. Copying is faster than feeding `outline_`, which most lines never need.
  void add(std::string_view fragment) {
    constexpr size_t kMostHeld = 128 * kKiB;
    if (const std::string_view text = trimmed(fragment); !text.empty()) last_byte_ = text.back();
    if (held_.size() >= kMostHeld) follow_held();
    held_ += fragment;
  }

  void follow_held() {
    const bool has_mark = !first_byte_ && held_.starts_with(kByteOrderMark);
    outline_.feed(std::string_view(held_).substr(has_mark ? kByteOrderMark.size() : 0));
    first_byte_ = first_byte();
    held_.clear();
  }

  char first_byte() const {
    const std::string_view text = json_in(held_);
    return first_byte_.value_or(text.empty() ? ' ' : text.front());
  }

  const Layout& layout_;
  bool is_open_ = false;
  std::string held_;
  JsonOutline outline_;
  /// Set once the start of the line is no longer in `held_`.
  std::optional<char> first_byte_;
  char last_byte_ = 0;
};

class JsonScanner final : public Scanner {
 public:
  explicit JsonScanner(const Layout& layout)
      : Scanner(layout, {.has_blanks = true,
                         .phase_zero_ends_record = true,
                         .records_end_with_line_end = true,
                         .lookahead = layout.verbatim   ? 0
                                      : layout.skip_bad ? kLongestSkippedLine
                                                        : kPageSize}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    mark_rows(layout(), data, from, to, state, marks);
    state.cut_lines = {};
    if (layout().verbatim) return;
    const bool trusts_braces = layout().bad_lines != BadLines::left_out;
    const size_t line_end_size = layout().crlf ? 2 : 1;
    std::array<uint32_t, kBitsToList + kListingSlack> starts;
    size_t line = find_bit(marks.starts, from, to);
    for (size_t at = line + 1, stop = 0; at < to; at = stop) {
      stop = std::min(round_down(at, 64) + kBitsToList, to);
      const size_t count = list_bits(marks.starts, at, stop, starts.data());
      for (size_t i = 0; i < count; line = starts[i++]) {
        const bool has_braces =
            data[line] == '{' &&
            data[std::max<size_t>(starts[i], line + line_end_size + 1) - line_end_size - 1] == '}';
        if (!has_braces || !trusts_braces) judge_line(data, line, to, state, marks);
      }
    }
    if (line < to) judge_line(data, line, to, state, marks);
  }

  Verdict judge(std::string_view text, bool ends_input) const override {
    const std::string_view line = layout().first_line_of(text);
    const bool has_line_end = line.ends_with(layout().terminator);
    const bool is_long = line.size() >= traits().lookahead;
    const bool is_whole = has_line_end || (ends_input && !is_long);
    const std::string_view json = json_in(line.substr(0, traits().lookahead));
    if (!is_whole && !is_long && (layout().skip_bad || (json.size() < 3 && !json.starts_with('{'))))
      return {Verdict::undecided};
    if ((json.empty() && !is_long) || is_json_comment(json)) return {Verdict::no_record};

    const BadLines bad_lines = layout().bad_lines;
    const bool may_be_cut = !has_line_end && json.starts_with('{');
    if (layout().skip_bad && !is_long && (bad_lines == BadLines::left_out || may_be_cut) &&
        !is_whole_json(json)) {
      return {.kind = Verdict::no_record,
              .note = "what is not JSON in it, or is cut short, is left out"};
    }
    if (bad_lines != BadLines::refused || !has_line_end) return {};
    const std::string_view all = json_in(line);
    return {.refusal =
                all.empty() || are_ends_of_json(all.front(), all.back()) ? nullptr : kNotJson};
  }

  std::unique_ptr<ChunkWatch> make_watch() const override {
    return layout().verbatim ? nullptr : std::make_unique<CutLineWatch>(layout());
  }

  std::string finish(const InputEnd& end) const override {
    if (layout().may_be_document && end.records == 1) {
      throw InputError(fmt::format("{}, or give -f jsonl", kJsonDocumentMessage));
    }
    return Scanner::finish(end);
  }
};

}  // namespace

std::unique_ptr<Scanner> make_json_scanner(const Layout& layout) {
  return std::make_unique<JsonScanner>(layout);
}

}  // namespace ladle
