#include "formats/sequences/fastq_scanner.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "base/text.hpp"
#include "formats/sequences/read_names.hpp"
#include "ladle/error.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/sequences/fastq_scanner.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

/// Finds the line ends with vector instructions, and then updates the state once for each line.
struct FastqMachine {
  static constexpr bool kHasBlanks = true;
  char terminator;
  bool interleaved;
  ScanState state;
  bool is_second_mate;  // Refers to the current read, or between reads to the next one.
  const char* stretch_end;
  uint32_t reads = 0;
  const char* last_read = nullptr;
  bool has_likely_mates = false;

  HWY_INLINE WordMarks step(Word word) {
    const uint64_t feeds = word.match('\n');
    const uint64_t returns = word.match('\r');
    const uint64_t line_ends = terminator == '\n' ? feeds : returns;
    const uint64_t text = word.all() & ~(feeds | returns);
    WordMarks marks{0, 0};
    for (uint64_t rest = word.all(); rest != 0 && state.fault == nullptr;) {
      const uint64_t first = rest & (0 - rest);
      if (state.phase == kBetweenReads) {
        const uint64_t border = is_second_mate ? 0 : first;
        marks.breaks |= border;
        if ((first & text) == 0) {
          rest ^= first;
          continue;
        }
        marks.starts |= border;
        compare_with_last(word.aligned + word.skipped + hwy::Num0BitsBelowLS1Bit_Nonzero64(first));
      }
      if (state.phase == kBetweenReads || state.phase == kAtSequenceLine) {
        begin_line(word[hwy::Num0BitsBelowLS1Bit_Nonzero64(first)]);
      }
      const uint64_t ends = line_ends & rest;
      const uint64_t line = rest & (ends ^ (ends - 1));  // Through the next line end, if any.
      const uint64_t length = hwy::PopCount(line & text);
      state.length += state.phase == kInSequence ? length : 0;
      state.second_length += state.phase == kInQualities ? length : 0;
      if (ends != 0) end_line();
      rest ^= line;
    }
    return marks;
  }

  /// Compares a read's name with the previous read's. Interleaved mates must agree. Among single
  /// reads, only every third read is compared, which is enough to hit one of any three consecutive
  /// pairs.
  HWY_INLINE void compare_with_last(const char* read) {
    if (HWY_UNLIKELY(is_second_mate) && last_read != nullptr) {
      const std::string_view first(last_read, stretch_end);
      const std::string_view second(read, stretch_end);
      if (!may_be_mates(first, second) && are_no_mates(first, second)) state.fault = kOutOfStep;
    } else if (reads++ % 3 == 1) {
      has_likely_mates |= may_be_mates({last_read, stretch_end}, {read, stretch_end});
    }
    last_read = read;
  }

  HWY_INLINE void begin_line(char first) {
    if (state.phase == kBetweenReads) {
      if (first != '@') state.fault = "does not start with '@': it, or the one before, is broken";
      state.phase = kInName;
      state.length = state.second_length = 0;
    } else {
      if (first == '@') state.fault = "has no '+' line";
      state.phase = first == '+' ? kInPlusLine : kInSequence;
    }
  }

  HWY_INLINE void end_line() {
    if (state.phase == kInPlusLine) {
      state.phase = kInQualities;
    } else if (state.phase != kInQualities) {
      state.phase = kAtSequenceLine;
    } else if (state.second_length == state.length) {
      state.phase = kBetweenReads;
      is_second_mate = interleaved && !is_second_mate;
    } else if (state.second_length > state.length) {
      state.fault = "has a sequence and qualities of unequal length";
    }
  }
};

/// Steps through lines that end in LF without CR. It stops short of the last 64 bytes.
class PlainLines {
 public:
  HWY_INLINE PlainLines(const char* from, const char* to) : next_(from), to_(to) {}

  HWY_INLINE const char* next() const { return next_; }

  /// Skips the next line if it has exactly `length` bytes, and otherwise returns false. This is
  /// faster than `pass_any`, because the processor knows where the next line starts without waiting
  /// for the comparisons.
  HWY_INLINE bool pass(size_t length) {
    if (room() < length + 65 || next_[length] != '\n') return false;
    const bool has_end = length < 32 ? (ends_in<32>(next_) & low_bits(length)) != 0
                                     : has_either(next_, length, '\n', '\r');
    if (HWY_UNLIKELY(has_end)) return false;
    next_ += length + 1;
    return true;
  }

  /// Skips the next line and sets `length` to its length. Returns false if the line does not end in
  /// a plain LF, or ends too close to the end of the data.
  HWY_INLINE bool pass_any(size_t& length) {
    for (size_t at = 0; at + 65 <= room(); at += 64) {
      if (const uint64_t ends = ends_in<64>(next_ + at)) {
        length = at + hwy::Num0BitsBelowLS1Bit_Nonzero64(ends);
        next_ += length + 1;
        return next_[-1] == '\n';
      }
    }
    return false;
  }

 private:
  HWY_INLINE size_t room() const { return static_cast<size_t>(to_ - next_); }
  template <size_t Size>
  HWY_INLINE static uint64_t ends_in(const char* bytes) {
    return match_bytes<Size>(bytes, '\n') | match_bytes<Size>(bytes, '\r');
  }

  const char* next_;
  const char* to_;
};

/// The fast path for reads of exactly four LF-terminated lines, as nearly all reads are. Marks such
/// reads, and returns the offset where it stopped, which is between two reads.
HWY_INLINE size_t scan_plain_reads(const char* data, size_t from, size_t to, FastqMachine& machine,
                                   Marks marks) {
  marks.clear(from, to);
  PlainLines lines(data + from, data + to);
  size_t name = 0;
  size_t bases = 0;
  size_t plus = 1;
  while (lines.pass_any(name) && data[from] == '@' && *lines.next() != '@' &&
         *lines.next() != '+' && (lines.pass(bases) || lines.pass_any(bases)) &&
         *lines.next() == '+' && (lines.pass(plus) || lines.pass_any(plus)) && lines.pass(bases)) {
    if (!machine.is_second_mate) marks.add_start(from);
    machine.compare_with_last(data + from);
    if (HWY_UNLIKELY(machine.state.fault != nullptr)) break;
    machine.is_second_mate = machine.interleaved && !machine.is_second_mate;
    from = static_cast<size_t>(lines.next() - data);
  }
  return from;
}

void scan_fastq(const Layout& layout, const char* data, size_t from, size_t to, ScanState& state,
                Marks marks) {
  FastqMachine machine{layout.terminator, layout.interleaved, state, state.phase >= kSecondMate,
                       data + to};
  machine.state.phase %= kSecondMate;
  size_t at = from;
  const auto is_between_reads = [&] {
    return machine.state.phase == kBetweenReads && machine.state.fault == nullptr;
  };
  for (size_t line = 0; line < 4 && at < to && !is_between_reads(); ++line) {
    const size_t end = std::min(std::string_view(data, to).find('\n', at), to - 1) + 1;
    scan_words(data, std::exchange(at, end), end, machine, marks);
  }
  if (is_between_reads() && layout.terminator == '\n')
    at = scan_plain_reads(data, at, to, machine, marks);
  scan_words(data, at, to, machine, marks);
  state = machine.state;
  if (machine.is_second_mate) state.phase += kSecondMate;
  if (machine.has_likely_mates && layout.refuses_mates && !state.refusal &&
      has_interleaved_mates(data, from, to, marks)) {
    state.refusal = {
        "its first reads are single, but later neighbours are mates; put the pairs into a file of "
        "their own, or give --allow parted-mates"};
  }
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {
namespace {

class FastqScanner final : public Scanner {
 public:
  explicit FastqScanner(const Layout& layout)
      : Scanner(layout, {.has_blanks = true,
                         .phase_zero_ends_record = true,
                         .records_end_with_line_end = true,
                         .refusals_span_records = layout.refuses_mates}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    LADLE_DISPATCH(scan_fastq)(layout(), data, from, to, state, marks);
  }

  /// In an interleaved input, the guess must be the first read of a pair. If two neighbouring reads
  /// have different names, the second one begins a pair.
  std::optional<size_t> guess_start(std::string_view bytes) const override {
    const std::optional<size_t> first = guess_read(bytes, 0);
    if (!first || !layout().interleaved) return first;
    const std::optional<size_t> second = guess_read(bytes, *first);
    if (!second) return std::nullopt;
    std::array<ReadName, 2> names;
    names[0].add(bytes.substr(*first));
    names[1].add(bytes.substr(*second));
    return MateCheck().agree(names[0].text(), names[1].text()) ? first : second;
  }

  std::string finish(const InputEnd& end) const override {
    const ScanState& state = end.state;
    if (state.phase == kBetweenReads) return {};
    const uint32_t phase = state.phase % kSecondMate;
    const bool is_read_whole = phase == kInQualities && state.second_length == state.length;
    const bool ends_first_mate = layout().interleaved && state.phase < kSecondMate && is_read_whole;
    if (ends_first_mate || state.phase == kSecondMate + kBetweenReads) {
      throw InputError(
          "its reads are interleaved, but the last has no mate; pair them up by name, or take "
          "single reads with --allow parted-mates and without --interleaved");
    }
    if (is_read_whole) {
      // An empty read may end with its '+' line, and then lacks its whole quality line.
      return layout().missing_line_end(end.last_byte == layout().terminator ? '+' : end.last_byte);
    }
    const bool too_long = phase == kInQualities && state.second_length > state.length;
    throw InputError(fmt::format("record {} {}", with_commas(end.records),
                                 too_long ? "has a sequence and qualities of unequal length"
                                          : "is cut short; the file may be truncated"));
  }

 private:
  /// Returns the start of the first line after `from` that begins with '@' and is followed by
  /// bases. A quality line that begins with '@' does not qualify, since it is followed by a name.
  std::optional<size_t> guess_read(std::string_view bytes, size_t from) const {
    constexpr std::string_view kBases = "ACGTUNacgtun";
    for (auto line = next_line_start(bytes, from); line;) {
      const auto next = next_line_start(bytes, *line);
      if (next && *next < bytes.size() && bytes[*line] == '@' &&
          kBases.find(bytes[*next]) != std::string_view::npos) {
        return line;
      }
      line = next;
    }
    return std::nullopt;
  }
};

}  // namespace

std::unique_ptr<Scanner> make_fastq_scanner(const Layout& layout) {
  return std::make_unique<FastqScanner>(layout);
}

}  // namespace ladle
#endif
