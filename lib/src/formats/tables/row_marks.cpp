#include "formats/tables/row_marks.hpp"

#include "formats/record_format.hpp"
#include "formats/tables/escape_signs.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/tables/row_marks.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

enum class Escapes {
  /// Backslashes do not affect where rows end, as in JSON Lines.
  ignored,
  /// Backslashes are plain text, but the scan watches for signs that --escape should be given.
  watched,
  obeyed,
};

template <bool Quoted, Escapes Mode>
struct TableMachine {
  static constexpr bool kHasBlanks = true;
  char terminator;
  char delimiter;
  char escape;
  bool crlf;
  bool spaced;
  // The state before the next byte. Each flag is 0 or 1.
  uint64_t between_rows;
  uint64_t at_field_start;
  uint64_t after_closing;
  uint64_t in_spaces_after_closing;
  uint64_t in_quotes;
  uint64_t after_escape;
  uint64_t after_escaped_return;
  uint64_t lines;
  uint64_t quote_line;
  std::optional<uint64_t> stray_quote_line;
  /// One more than the last line with a backslash before a quote; 0 if there is none.
  uint64_t escaped_quote_line;
  bool has_overrun_after_escape = false;
  bool has_sign_of_escape = false;

  HWY_INLINE WordMarks step(Word word) {
    const uint64_t feeds = word.match('\n');
    const uint64_t returns = word.match('\r');
    const uint64_t line_ends = terminator == '\n' ? feeds : returns;
    const uint64_t escaped = Mode == Escapes::obeyed ? escaped_bytes(word, feeds, returns) : 0;
    const uint64_t blank = (feeds | returns) & ~escaped;
    if (Mode == Escapes::watched) watch_backslashes(word, blank, line_ends);
    const uint64_t inside = Quoted ? quoted_bytes(word, blank, line_ends, escaped) : 0;
    const uint64_t row_ends = line_ends & ~escaped & ~inside;
    lines += hwy::PopCount(line_ends);

    const uint64_t breaks = spread_through(row_ends << 1 | between_rows, blank) & word.all();
    between_rows = (row_ends | (breaks & blank)) >> (word.size - 1) & 1;
    return {breaks & ~blank, breaks};
  }

  HWY_INLINE uint64_t escaped_bytes(Word word, uint64_t feeds, uint64_t returns) {
    uint64_t escapes = 0;  // The escape characters that are not themselves escaped.
    for (uint64_t rest = word.match(escape) & ~after_escape; rest != 0;) {
      const uint64_t first = rest & (0 - rest);
      escapes |= first;
      rest &= ~(first | first << 1);
    }
    const uint64_t escaped = word.after(escapes, after_escape);
    return crlf ? escaped | (word.after(escaped & returns, after_escaped_return) & feeds) : escaped;
  }

  HWY_INLINE void watch_backslashes(Word word, uint64_t blank, uint64_t line_ends) {
    const uint64_t followers = word.after(word.match('\\'), after_escape);
    if (HWY_LIKELY(followers == 0)) return;
    const uint64_t quotes = followers & word.match('"');
    has_sign_of_escape |= ((followers & blank) | quotes) != 0;
    if (quotes != 0) escaped_quote_line = line_of_last(quotes, line_ends) + 1;
  }

  /// Returns the mask of the bytes inside quotes. The prefix parity of the quotes gives that mask,
  /// up to the first quote that would open in the middle of a field. That quote is certainly plain
  /// text, so it is removed from the mask of quotes, and the parity is computed again.
  HWY_INLINE uint64_t quoted_bytes(Word word, uint64_t blank, uint64_t line_ends,
                                   uint64_t escaped) {
    const uint64_t separators = (word.match(delimiter) & ~escaped) | blank;
    uint64_t field_starts = word.after(separators, at_field_start);
    if (spaced) field_starts = past_spaces(word, field_starts, at_field_start);
    uint64_t quotes = word.match('"') & ~escaped;
    while (true) {
      const uint64_t inside = prefix_parity(quotes) ^ (0 - in_quotes);
      const uint64_t closing = quotes & ~inside;
      const uint64_t opening = quotes & inside & ~(closing << 1 | after_closing);  // Excludes "".
      const uint64_t strays = opening & ~field_starts;
      if (HWY_UNLIKELY(strays != 0)) {
        quotes ^= strays & (0 - strays);
        continue;
      }
      const uint64_t overruns = word.after(closing, after_closing) & ~(separators | quotes);
      if (HWY_UNLIKELY((overruns | in_spaces_after_closing) != 0)) {
        const uint64_t followers = overruns | std::exchange(in_spaces_after_closing, 0);
        const uint64_t text = ~(separators | word.match(' '));
        check_overruns(past_spaces(word, followers, in_spaces_after_closing) & text, opening,
                       line_ends);
      }
      in_quotes = inside >> (word.size - 1) & 1;
      if (is_in_quoted_field()) quote_line = line_of_last(opening, line_ends);
      return inside;
    }
  }

  HWY_INLINE bool is_in_quoted_field() const {
    return (in_quotes | after_closing | in_spaces_after_closing) != 0;
  }

  /// Extends each bit of `bytes` through the spaces that begin there, and to the byte after those
  /// spaces. Sets `carry` if the spaces reach the end of the word.
  HWY_INLINE static uint64_t past_spaces(Word word, uint64_t bytes, uint64_t& carry) {
    const uint64_t spaces = word.match(' ');
    const uint64_t reached = spread_through(bytes, spaces) & word.all();
    carry |= (reached & spaces) >> (word.size - 1) & 1;
    return reached;
  }

  /// Returns the line of the last opening quote so far. `opening` has the opening quotes of this
  /// word.
  HWY_INLINE uint64_t line_of_last(uint64_t opening, uint64_t line_ends) const {
    if (opening == 0) return quote_line;
    return lines +
           hwy::PopCount(line_ends & ~uint64_t{0} >> hwy::Num0BitsAboveMS1Bit_Nonzero64(opening));
  }

  /// `overruns` are bytes of text that follow a closing quote, perhaps after spaces.
  HWY_INLINE void check_overruns(uint64_t overruns, uint64_t opening, uint64_t line_ends) {
    for (; overruns != 0; overruns &= overruns - 1) {
      const uint64_t before = ~overruns & (overruns - 1);
      const uint64_t opened = line_of_last(opening & before, line_ends);
      const bool joins_lines = opened != lines + hwy::PopCount(line_ends & before);
      if (joins_lines && !stray_quote_line) stray_quote_line = opened;
      // A quoted Windows path can also end with a backslash, but then a separator follows the
      // quote, so there is no overrun.
      has_overrun_after_escape |= escaped_quote_line > opened;
    }
  }
};

/// The masks of a stretch that follow directly from its bytes.
struct ByteMasks {
  Bits& feeds;
  Bits& quotes;
  Bits& delimiters;
  Bits& plain;
};

/// Fills the masks for `count` words. Returns whether the words have a backslash or a CR.
///
/// Turning a vector into a mask is the slowest step, so quotes get no mask of their own at first. A
/// quote counts as a line feed and as a delimiter, and is then found where those two masks agree.
/// Its bit stays in `delimiters`.
HWY_INLINE bool match_usual_words(const char* data, size_t count, char delimiter, ByteRange range,
                                  ByteMasks found) {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  for (size_t i = 1; i <= count; ++i) {
    const char* const word = data + (i - 1) * 64;
    found.feeds[i] = match_bytes<64>(word, '\n');
    found.quotes[i] = match_bytes<64>(word, '"');
    found.delimiters[i] = match_bytes<64>(word, delimiter);
    found.plain[i] = 0;
    for (size_t at = 0; at < 64; ++at)
      found.plain[i] |= uint64_t{static_cast<uint8_t>(word[at] - range.first) < range.size} << at;
  }
  return has_either(data, count * 64, '\\', '\r');
#else
  const hn::CappedTag<int8_t, 64> tag;
  const auto all = [&](int value) HWY_ATTR { return hn::Set(tag, static_cast<int8_t>(value)); };
  // A lane becomes 0 at a backslash or a CR. With AVX-512, this is faster than two comparisons.
  const hn::RebindToUnsigned<decltype(tag)> unsigned_tag;
  auto least_difference = hn::Set(unsigned_tag, 1);
  HWY_UNROLL(4)
  for (size_t at = 0; at < count * 64; at += hn::Lanes(tag)) {
    const auto store = [&](auto mask, Bits& bits) HWY_ATTR {
      hn::StoreMaskBits(tag, mask, reinterpret_cast<uint8_t*>(&bits[1]) + at / 8);
    };
    const auto bytes = hn::LoadU(tag, reinterpret_cast<const int8_t*>(data) + at);
    const auto is_quote = hn::Eq(bytes, all('"'));
    store(hn::Or(is_quote, hn::Eq(bytes, all('\n'))), found.feeds);
    store(hn::Or(is_quote, hn::Eq(bytes, all(delimiter))), found.delimiters);
    // Vectors compare bytes as signed, so the range is moved to begin at -128.
    store(hn::Lt(hn::Add(bytes, all(128 - range.first)), all(range.size - 128)), found.plain);
    const auto difference = [&](char rare) HWY_ATTR {
      return hn::BitCast(unsigned_tag, hn::Xor(bytes, all(rare)));
    };
    least_difference = hn::Min(least_difference, hn::Min(difference('\\'), difference('\r')));
  }
  for (size_t i = 1; i <= count; ++i) {
    found.quotes[i] = found.feeds[i] & found.delimiters[i];
    found.feeds[i] ^= found.quotes[i];
  }
  return !hn::AllFalse(unsigned_tag, hn::Eq(least_difference, hn::Zero(unsigned_tag)));
#endif
}

/// The fast path. Scans whole words with the same result as `machine`, provided that they have
/// nothing unusual: no backslash, no empty line, no stray quote and no text after a closing quote.
/// Otherwise it returns false, and has changed only the marks.
///
/// In the later loops, no iteration depends on the previous one, so several words can be processed
/// in one vector. The stretch passes the screening if all its rows begin with a byte in
/// `screening.plain`.
template <class Machine>
HWY_INLINE bool scan_usual_words(const char* data, size_t from, size_t to, Machine& machine,
                                 Marks marks, Screening& screening) {
  const size_t count = (to - from) / 64;
  Bits quotes(0);
  Bits blanks(0);
  Bits plain(0);
  Bits borders(machine.at_field_start | machine.after_closing);
  Bits closings(machine.after_closing);
  Bits row_ends(machine.between_rows);
  uint64_t lines = machine.lines;
  uint64_t unusual = machine.after_escape | machine.in_spaces_after_closing;
  const auto word_at = [&](size_t i) { return data + from + (i - 1) * 64; };
  const bool has_rare_bytes = match_usual_words(
      data + from, count, machine.delimiter, screening.plain, {row_ends, quotes, borders, plain});
  if (has_rare_bytes && has_either(data + from, to - from, '\\', '\\')) return false;
  for (size_t i = 1; i <= count; ++i)
    blanks[i] = has_rare_bytes ? match_bytes<64>(word_at(i), '\r') : 0;
  Bits parities(0);
  uint64_t odd_words = 0;  // Bit i is for word i + 1.
  for (size_t i = 1; i <= count; ++i) {
    blanks[i] |= row_ends[i];
    parities[i] = prefix_parity_by_shifts(quotes[i]);
    odd_words |= parities[i] >> 63 << (i - 1);
  }
  const uint64_t ends_in_quotes = prefix_parity(odd_words) ^ (0 - machine.in_quotes);
  const uint64_t starts_in_quotes = ends_in_quotes << 1 | machine.in_quotes;
  const uint64_t in_quotes = ends_in_quotes >> 63;
  HWY_UNROLL(8)
  for (size_t i = 1; i <= count; ++i) lines += hwy::PopCount(row_ends[i]);
  for (size_t i = 1; i <= count; ++i) {
    const uint64_t outside = parities[i] ^ ((starts_in_quotes >> (i - 1) & 1) - 1);
    borders[i] |= blanks[i] | quotes[i];
    closings[i] = quotes[i] & outside;
    row_ends[i] &= outside;
  }
  const auto openings = [&](size_t i) { return quotes[i] & ~closings[i] & ~closings.after(i); };
  uint64_t suspect_starts = 0;
  for (size_t i = 1; i <= count; ++i) {
    const uint64_t starts = row_ends.after(i);
    suspect_starts |= starts & ~plain[i];
    unusual |= (openings(i) & ~borders.after(i)) | (closings.after(i) & ~borders[i]) |
               (starts & blanks[i]);
    marks.starts[from / 64 + i - 1] = marks.breaks[from / 64 + i - 1] = starts;
  }
  if (unusual != 0) return false;
  if (suspect_starts == 0) screening.pass(from, to);

  machine.between_rows = row_ends[count] >> 63;
  machine.at_field_start = (borders[count] & ~quotes[count]) >> 63;
  machine.after_closing = closings[count] >> 63;
  machine.in_quotes = in_quotes;
  machine.lines = lines;
  for (size_t i = count; i > 0 && (in_quotes | machine.after_closing) != 0; --i) {
    const uint64_t feeds = match_bytes<64>(word_at(i), '\n');
    machine.lines -= hwy::PopCount(feeds);
    machine.quote_line = machine.line_of_last(openings(i), feeds);
    if (openings(i) != 0) break;
  }
  machine.lines = lines;
  return true;
}

template <bool Quoted, Escapes Mode>
HWY_INLINE void run_table_machine(const Layout& layout, const char* data, size_t from, size_t to,
                                  ScanState& state, Marks marks, Screening& screening) {
  const auto has = [&](TablePhase bit) { return (state.phase & bit) != 0; };
  TableMachine<Quoted, Mode> machine{
      .terminator = layout.terminator,
      .delimiter = layout.delimiter,
      .escape = layout.escape.value_or('\\'),
      .crlf = layout.crlf,
      .spaced = layout.spaced,
      .between_rows = !has(kInRow),
      .at_field_start = !has(kInField),
      .after_closing = has(kAfterClosing),
      .in_spaces_after_closing = has(kInSpacesAfterClosing),
      .in_quotes = has(kInQuotes),
      .after_escape = has(kAfterEscape),
      .after_escaped_return = has(kAfterEscapedReturn),
      .lines = state.lines,
      .quote_line = state.open_line,
      .escaped_quote_line = has(kHadEscapedQuote) ? state.lines + 1 : 0};
  if (Quoted && Mode == Escapes::watched && layout.terminator == '\n' && !layout.spaced) {
    scan_mostly_usual(data, from, to, machine, marks, [&](size_t begin, size_t end) HWY_ATTR {
      return scan_usual_words(data, begin, end, machine, marks, screening);
    });
  } else {
    scan_words(data, from, to, machine, marks);
  }
  const bool had_escaped_quote =
      machine.is_in_quoted_field() && machine.escaped_quote_line > machine.quote_line;
  state.phase = static_cast<uint32_t>(
      (1 - machine.between_rows) * kInRow + (1 - machine.at_field_start) * kInField +
      machine.after_closing * kAfterClosing + machine.in_quotes * kInQuotes +
      machine.after_escape * kAfterEscape + machine.after_escaped_return * kAfterEscapedReturn +
      machine.in_spaces_after_closing * kInSpacesAfterClosing +
      (had_escaped_quote ? uint64_t{kHadEscapedQuote} : 0));
  state.lines = machine.lines;
  state.open_line = machine.quote_line;
  if (state.refusal || layout.verbatim) return;
  // Without --escape, escaped quotes also look like stray quotes, so escapes are reported first.
  if (machine.has_overrun_after_escape ||
      (machine.has_sign_of_escape && has_row_cut_at_escape(layout, data, from, to, marks))) {
    state.refusal = {kEscapeRefusal};
  } else if (machine.stray_quote_line) {
    state.refusal = {kStrayQuoteRefusal, machine.stray_quote_line};
  }
}

template <Escapes Mode>
HWY_INLINE void scan_rows(const Layout& layout, const char* data, size_t from, size_t to,
                          ScanState& state, Marks marks, Screening& screening) {
  if (layout.quoted) {
    run_table_machine<true, Mode>(layout, data, from, to, state, marks, screening);
  } else {
    run_table_machine<false, Mode>(layout, data, from, to, state, marks, screening);
  }
}

void scan_table(const Layout& layout, const char* data, size_t from, size_t to, ScanState& state,
                Marks marks, Screening& screening) {
  if (layout.escape) {
    scan_rows<Escapes::obeyed>(layout, data, from, to, state, marks, screening);
  } else if (layout.format->takes_delimiter) {
    scan_rows<Escapes::watched>(layout, data, from, to, state, marks, screening);
  } else {
    run_table_machine<false, Escapes::ignored>(layout, data, from, to, state, marks, screening);
  }
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {

void mark_rows(const Layout& layout, const char* data, size_t from, size_t to, ScanState& state,
               Marks marks, Screening* screening) {
  Screening unused;
  LADLE_DISPATCH(scan_table)
  (layout, data, from, to, state, marks, screening != nullptr ? *screening : unused);
}

}  // namespace ladle
#endif
