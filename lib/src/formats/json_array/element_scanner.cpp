// The scanner for a JSON array. It follows strings and counts brackets, 64 bytes at a time. It
// checks the commas between the elements, but not the grammar within them.

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/json_array/json_array.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/json_array/element_scanner.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

#ifndef LADLE_ELEMENT_SCANNER_ONCE
#define LADLE_ELEMENT_SCANNER_ONCE
namespace ladle {
namespace {

/// Where a scan is. It makes up the low bits of ScanState::phase.
enum class Place : uint32_t { between_elements = 0, in_brackets, in_string, in_word, after_array };
constexpr uint32_t kPlaceBits = 7;
constexpr uint32_t kInQuotes = 8;
constexpr uint32_t kAfterBackslash = 16;

/// What may come next between elements. It is kept in ScanState::second_length, since it decides
/// only about faults, and not about marks.
enum class Expected : uint64_t { anything = 0, comma, element };

}  // namespace
}  // namespace ladle
#endif

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

/// Returns the mask of the bytes that a backslash escapes. See Word::after for `carry`.
///
/// In a run of backslashes, the first, the third and so on escape the next byte. An addition clears
/// the runs that begin at an even offset, which tells the two kinds of run apart without a branch:
///
///   text        \\\"x\\"
///   even_runs   11100000
///   escapes     10100100
HWY_INLINE uint64_t escaped_bytes(Word word, uint64_t& carry) {
  constexpr uint64_t kEvenOffsets = 0x5555'5555'5555'5555;
  const uint64_t runs = word.match('\\') & ~carry;
  const uint64_t even_runs = runs & ~(runs + (runs & ~(runs << 1) & kEvenOffsets));
  const uint64_t escapes = runs & ~(even_runs ^ kEvenOffsets);
  return word.after(escapes, carry);
}

struct ElementMachine {
  static constexpr bool kHasBlanks = true;
  Place place;
  Expected expected;
  uint64_t depth;
  // The state before the next byte. Each flag is 0 or 1.
  uint64_t in_quotes;
  uint64_t after_backslash;
  const char* fault;
  uint64_t words_without_quotes = 0;

  HWY_INLINE WordMarks step(Word word) {
    const uint64_t quotes = word.match('"') & ~escaped_bytes(word, after_backslash);
    // Only in a long string is this branch predicted well enough to pay.
    words_without_quotes = (words_without_quotes + 1) * uint64_t{quotes == 0};
    if (words_without_quotes > 2 && in_quotes != 0) return {0, 0};
    const uint64_t inside = prefix_parity(quotes) ^ (0 - in_quotes);
    in_quotes = inside >> (word.size - 1) & 1;
    const uint64_t opening = word.match('{', '[') & ~inside;
    const uint64_t closing = word.match('}', ']') & ~inside;
    if (place == Place::in_brackets && depth > hwy::PopCount(closing)) {
      depth += hwy::PopCount(opening) - hwy::PopCount(closing);
      return {0, 0};
    }
    WordMarks marks{0, 0};
    for (size_t at = 0; at < word.size && fault == nullptr;) {
      if (place == Place::in_brackets) {
        at = pass_brackets(opening, closing & ~low_bits(at), at);
      } else if (place == Place::in_string) {
        at = pass_string(quotes & ~low_bits(at));
      } else {
        pass_byte(word[at], uint64_t{1} << at, marks);
        ++at;
      }
    }
    return marks;
  }

  /// Returns the offset after the bracket that ends the element, or 64.
  HWY_INLINE size_t pass_brackets(uint64_t opening, uint64_t closing, size_t from) {
    for (opening &= ~low_bits(from); closing != 0; closing &= closing - 1) {
      const uint64_t earlier = opening & (closing ^ (closing - 1));
      opening ^= earlier;
      depth += hwy::PopCount(earlier) - 1;
      if (depth == 0) return end_element(closing);
    }
    depth += hwy::PopCount(opening);
    return 64;
  }

  HWY_INLINE size_t pass_string(uint64_t quotes) { return quotes != 0 ? end_element(quotes) : 64; }

  /// The element ends with the first byte of `last`.
  HWY_INLINE size_t end_element(uint64_t last) {
    place = Place::between_elements;
    return hwy::Num0BitsBelowLS1Bit_Nonzero64(last) + 1;
  }

  HWY_INLINE void pass_byte(char byte, uint64_t bit, WordMarks& marks) {
    const bool is_space = byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t';
    if (place == Place::after_array) {
      if (!is_space)
        fault =
            "ends the JSON array, but the file goes on; if each line is a record, give -f jsonl";
      return;
    }
    const bool is_blank = is_space || byte == ',' || byte == ']';
    if (place == Place::in_word && !is_blank) {
      if (!is_in_a_word(byte)) fault = "is not JSON; mend it";
      return;
    }
    marks.breaks |= bit;
    place = Place::between_elements;
    if (is_space) return;
    if (is_blank) {
      if (expected == Expected::element)
        fault = "has a comma after it, but no further element; mend it";
      expected = Expected::element;
      if (byte == ']') place = Place::after_array;
    } else if (expected == Expected::comma) {
      fault = "is followed by neither a comma nor the end of the JSON array; mend it";
    } else {
      marks.starts |= bit;
      begin_element(byte);
    }
  }

  HWY_INLINE void begin_element(char first) {
    expected = Expected::comma;
    depth = first == '{' || first == '[' ? 1 : 0;
    place = depth > 0 ? Place::in_brackets : (first == '"' ? Place::in_string : Place::in_word);
    if (place == Place::in_word &&
        std::string_view("-0123456789tfnNI").find(first) == std::string_view::npos)
      fault = "is not JSON; mend it";
  }

  /// Whether a number, `true`, `NaN` or the like can hold the byte.
  HWY_INLINE static bool is_in_a_word(char byte) {
    const char letter = static_cast<char>(byte | 0x20);
    return (byte >= '0' && byte <= '9') || (letter >= 'a' && letter <= 'z') || byte == '.' ||
           byte == '+' || byte == '-';
  }
};

/// Turns each of `count` words into its prefix parity, continued from the word before it.
HWY_INLINE void spread_parity(Bits& bits, size_t count) {
  for (size_t i = 1; i <= count; ++i) bits[i] = prefix_parity_by_shifts(bits[i]);
  for (size_t i = 1; i <= count; ++i) bits[i] ^= 0 - (bits[i - 1] >> 63);
}

/// The fast path, for short elements without nested values, whose ends would make the machine
/// mispredict its branches. Their opening brackets alternate with the closing ones, and with the
/// commas between the elements:
///
///   text            {"a":1}, {"a":2},
///   in_element      11111100011111100
///   before_comma    11111110011111110
///
/// For any other stretch it returns false, and has changed only the marks.
HWY_INLINE bool scan_flat_elements(const char* data, size_t from, size_t to,
                                   ElementMachine& machine, Marks marks) {
  if (machine.place > Place::in_brackets || machine.depth > 1 ||
      machine.expected == Expected::anything || machine.fault != nullptr)
    return false;
  const size_t count = (to - from) / 64;
  Bits in_quotes(machine.in_quotes);
  Bits openings(0);
  Bits closings(0);
  Bits commas(0);
  Bits spaces(0);
  uint64_t after_backslash = machine.after_backslash;
  size_t words_with_quotes = 0;
  for (size_t i = 1; i <= count; ++i) {
    const Word word{data + from + (i - 1) * 64, 0, 64};
    in_quotes[i] = word.match('"') & ~escaped_bytes(word, after_backslash);
    words_with_quotes += in_quotes[i] != 0 ? 1U : 0U;
    openings[i] = word.match('{', '[');
    closings[i] = word.match('}', ']');
    commas[i] = word.match(',');
    spaces[i] = word.match(' ', '\n');
  }
  if (words_with_quotes < count / 3) return false;  // The machine skips long strings faster.
  spread_parity(in_quotes, count);

  Bits in_element(machine.depth);
  for (size_t i = 1; i <= count; ++i) {
    openings[i] &= ~in_quotes[i];
    closings[i] &= ~in_quotes[i];
    in_element[i] = openings[i] | closings[i];
  }
  spread_parity(in_element, count);

  Bits before_comma(machine.expected == Expected::comma ? 1 : 0);
  uint64_t misfits = 0;
  for (size_t i = 1; i <= count; ++i) {
    const uint64_t between = ~(in_element[i] | closings[i]);
    commas[i] &= between;
    misfits |= (closings[i] & in_element[i]) | (between & ~(commas[i] | spaces[i]));
    before_comma[i] = openings[i] | commas[i];
    marks.starts[from / 64 + i - 1] = openings[i];
    marks.breaks[from / 64 + i - 1] = openings[i] | between;
  }
  spread_parity(before_comma, count);
  for (size_t i = 1; i <= count; ++i)
    misfits |= (openings[i] & ~before_comma[i]) | (commas[i] & before_comma[i]);
  if (misfits != 0) return false;

  machine.in_quotes = in_quotes[count] >> 63;
  machine.after_backslash = after_backslash;
  machine.depth = in_element[count] >> 63;
  machine.place = machine.depth > 0 ? Place::in_brackets : Place::between_elements;
  machine.expected = before_comma[count] >> 63 != 0 ? Expected::comma : Expected::element;
  return true;
}

void scan_elements(const char* data, size_t from, size_t to, ScanState& state, Marks marks) {
  ElementMachine machine{static_cast<Place>(state.phase & kPlaceBits),
                         static_cast<Expected>(state.second_length),
                         state.length,
                         (state.phase & kInQuotes) != 0 ? 1U : 0U,
                         (state.phase & kAfterBackslash) != 0 ? 1U : 0U,
                         state.fault};
  scan_mostly_usual(data, from, to, machine, marks, [&](size_t begin, size_t end) HWY_ATTR {
    return scan_flat_elements(data, begin, end, machine, marks);
  });
  state.phase = static_cast<uint32_t>(machine.place) | (machine.in_quotes != 0 ? kInQuotes : 0) |
                (machine.after_backslash != 0 ? kAfterBackslash : 0);
  state.length = machine.depth;
  state.second_length = static_cast<uint64_t>(machine.expected);
  state.fault = machine.fault;
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {
namespace {

class ElementScanner final : public Scanner {
 public:
  explicit ElementScanner(const Layout& layout)
      : Scanner(layout, {.has_blanks = true, .phase_zero_ends_record = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    LADLE_DISPATCH(scan_elements)(data, from, to, state, marks);
  }

  /// Looks for what begins as the first element does, which a nested value seldom does. It must
  /// follow a comma, since the scan from there cannot check that.
  std::optional<size_t> guess_start(std::string_view bytes) const override {
    const std::string& lead = layout().element_lead;
    for (size_t at = 0; (at = bytes.find(lead, at + 1)) < bytes.size();) {
      const size_t before = bytes.find_last_not_of(" \t\r\n", at - 1);
      if (before != std::string_view::npos && bytes[before] == ',' && lead != "]") return at;
    }
    return std::nullopt;
  }

  std::string finish(const InputEnd& end) const override {
    if (static_cast<Place>(end.state.phase & kPlaceBits) == Place::after_array) return {};
    throw InputError(
        fmt::format("truncated: its JSON array is still open {} record {}; get a whole copy",
                    end.state.phase == 0 ? "after" : "in", with_commas(end.records)));
  }
};

}  // namespace

std::unique_ptr<Scanner> make_element_scanner(const Layout& layout) {
  return std::make_unique<ElementScanner>(layout);
}

}  // namespace ladle
#endif
