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
enum class Place : uint32_t {
  between_elements = 0,
  in_brackets = 1,
  in_string,
  in_word,
  after_array
};
constexpr uint32_t kPlaceBits = 7;
constexpr uint32_t kInQuotes = 8;
constexpr uint32_t kAfterBackslash = 16;

/// What may come next between elements. It is kept in ScanState::second_length, since it decides
/// only about faults, and not about marks.
enum class Expected : uint64_t { anything = 0, comma = 1, element = 2 };

}  // namespace
}  // namespace ladle
#endif

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

struct Spans {
  uint64_t bytes;
  /// Not 0 if the beginnings and the ends do not alternate. `bytes` then means nothing.
  uint64_t misfits;
};

/// Finds the bytes from each of `beginnings` up to, but without, the next of `ends`. `is_open` is 1
/// if a span began before the word. The borrow of a subtraction fills the spans, which is faster
/// than a prefix parity.
HWY_INLINE Spans spans_between(uint64_t beginnings, uint64_t ends, uint64_t is_open) {
  const uint64_t bytes = ends - beginnings - is_open;
  const uint64_t previous = bytes << 1 | is_open;
  return {bytes, ((bytes & ~previous) ^ beginnings) | ((previous & ~bytes) ^ ends)};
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
    const uint64_t quotes = word.match('"') & ~escaped_bytes(word);
    // Only in a long string is this branch predicted well enough to pay.
    words_without_quotes = (words_without_quotes + 1) * uint64_t{quotes == 0};
    if (words_without_quotes > 2 && in_quotes != 0) return {0, 0};
    const uint64_t inside = prefix_parity(quotes) ^ (0 - in_quotes);
    in_quotes = inside >> (word.size - 1) & 1;
    const uint64_t opening = (word.match('{') | word.match('[')) & ~inside;
    const uint64_t closing = (word.match('}') | word.match(']')) & ~inside;
    WordMarks marks{0, 0};
    if (pass_flat_elements(word, opening, closing, marks)) return marks;
    if (place == Place::in_brackets && depth > hwy::PopCount(closing)) {
      depth += hwy::PopCount(opening) - hwy::PopCount(closing);
      return {0, 0};
    }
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

  /// A shortcut for objects without nested values, whose ends would make the general way mispredict
  /// its branches. Their opening brackets alternate with the closing ones, and with the commas:
  ///
  ///   text            {"a":1}, {"a":2},
  ///   in_element      11111100011111100
  ///   before_comma    11111110011111110
  ///
  /// Returns false, and changes nothing, unless the word is of that kind.
  HWY_INLINE bool pass_flat_elements(Word word, uint64_t opening, uint64_t closing,
                                     WordMarks& marks) {
    const Spans in_element = spans_between(opening, closing, depth);
    const uint64_t between = ~(in_element.bytes | closing) & word.all();
    const uint64_t commas = word.match(',');
    const Spans before_comma =
        spans_between(opening, commas & between, uint64_t{expected == Expected::comma});
    const uint64_t misfits = in_element.misfits | before_comma.misfits |
                             (between & ~(commas | word.match(' ') | word.match('\n'))) |
                             (depth >> 1) | (static_cast<uint64_t>(place) >> 1) |
                             uint64_t{expected == Expected::anything};
    if (misfits != 0 || fault != nullptr) return false;
    depth = in_element.bytes >> (word.size - 1) & 1;
    place = static_cast<Place>(depth);
    expected = static_cast<Expected>(2 - (before_comma.bytes >> (word.size - 1) & 1));
    marks = {opening, opening | between};
    return true;
  }

  HWY_INLINE uint64_t escaped_bytes(Word word) {
    uint64_t escapes = 0;  // The backslashes that are not themselves escaped.
    for (uint64_t rest = word.match('\\') & ~after_backslash; rest != 0;) {
      const uint64_t first = rest & (0 - rest);
      escapes |= first;
      rest &= ~(first | first << 1);
    }
    return word.after(escapes, after_backslash);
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

void scan_elements(const char* data, size_t from, size_t to, ScanState& state, Marks marks) {
  ElementMachine machine{static_cast<Place>(state.phase & kPlaceBits),
                         static_cast<Expected>(state.second_length),
                         state.length,
                         (state.phase & kInQuotes) != 0 ? 1U : 0U,
                         (state.phase & kAfterBackslash) != 0 ? 1U : 0U,
                         state.fault};
  scan_words(data, from, to, machine, marks);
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
