#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "formats/bitmap.hpp"
#include "formats/layout.hpp"

namespace ladle {

/// What a scanner carries from one stretch of bytes to the next.
struct ScanState {
  /// 0 where a new scan could start and see the same; other values are the scanner's own.
  uint32_t phase = 0;
  /// The scanner's own measures of the record that is open.
  uint64_t length = 0;
  uint64_t second_length = 0;
  /// The line ends passed. A format with columns counts them, for messages.
  uint64_t lines = 0;
  /// Two lines that a scanner may remember, by that count: where something is still open,
  uint64_t open_line = 0;
  /// and the first that it has doubts about.
  std::optional<uint64_t> doubtful_line;
  /// A note about the whole input, such as the option that it seems to need. It outranks the doubt.
  const char* hint = nullptr;
  /// Where in the last stretch a line begins that was left unjudged: see `Scanner::opens_record`.
  std::optional<size_t> cut_line;
  /// What is wrong with the last record that started. Once it is set, nothing more is marked.
  const char* fault = nullptr;

  /// Becomes the state after a scan that started afresh where this one ended.
  void continue_with(const ScanState& sequel);
};

/// Two bitmaps with a bit for each byte. A record runs from its start to the next break. Every
/// start is a break. So is the first byte of whatever belongs to no record, such as a comment, and
/// every byte of an empty line.
struct Marks {
  uint64_t* starts = nullptr;
  /// The same array as `starts` if the scanner has no blanks.
  uint64_t* breaks = nullptr;

  // For a scanner that goes a byte at a time: clear the stretch, then add its marks.
  void clear(size_t from, size_t to) const {
    clear_bits(starts, from, to);
    if (breaks != starts) clear_bits(breaks, from, to);
  }
  void add_start(size_t at) const {
    set_bit(starts, at);
    set_bit(breaks, at);
  }
  void add_blank(size_t at) const { set_bit(breaks, at); }
};

/// The end of an input, as the last scan left it.
struct InputEnd {
  ScanState state;
  uint64_t records = 0;
  char last_byte = 0;
};

/// Finds the records of one format. Stateless, so threads can share it.
///
/// The bytes come in stretches that may end anywhere, so a mark must follow from the state and the
/// bytes up to its own. A fetch starts at a break with a fresh state, and must get the same marks
/// from there on.
class Scanner {
 public:
  struct Traits {
    /// Whether some bytes can belong to no record.
    bool has_blanks = false;
    /// Whether phase 0 comes only between records. A record is then handed on at once, and
    /// otherwise at the next break.
    bool phase_zero_ends_record = false;
    /// Whether every record ends with the layout's line end. It is one more check on an index.
    bool records_end_with_line_end = false;
    /// Whether its hints rest on neighbouring records, so that it must be shown those around a
    /// border once more, in one stretch.
    bool hints_span_records = false;
    /// How many bytes of a line `opens_record` may need; 0 if it is never asked.
    size_t lookahead = 0;
  };

  Scanner(const Layout& layout, Traits traits) : layout_(layout), traits_(traits) {}
  virtual ~Scanner() = default;

  const Traits& traits() const { return traits_; }
  bool has_ended_record(const ScanState& state) const {
    return traits_.phase_zero_ends_record && state.phase == 0;
  }

  /// Rewrites the marks of `data[from, to)` and no others. `data` must be readable up to the next
  /// multiple of 64.
  virtual void scan(const char* data, size_t from, size_t to, ScanState& state,
                    Marks marks) const = 0;

  /// The exception to the rule above, for a format in which only its text tells whether a line
  /// starts a record. If a stretch ends too early to tell, `scan` leaves that line unmarked and
  /// sets `cut_line`. The caller then marks it as this says, or as an index does. `line` holds the
  /// line's end, `lookahead` bytes or the rest of the input.
  virtual bool opens_record(std::string_view /*line*/) const { return false; }

  /// A place where the phase is probably 0, judged without what came before. A thread scans on from
  /// there, and the guess is checked once the true state is known: a wrong one costs only time.
  /// By default, the next line.
  virtual std::optional<size_t> guess_start(std::string_view bytes) const;

  /// What the last record still needs: by default, its line end. Throws InputError, without a file
  /// name, if it is cut short.
  virtual std::string finish(const InputEnd& end) const;

  /// What is doubtful about the state's `doubtful_line`, for a note.
  virtual std::string_view doubt() const { return {}; }

 protected:
  const Layout& layout() const { return layout_; }
  std::optional<size_t> next_line_start(std::string_view bytes, size_t from) const;

 private:
  Layout layout_;
  Traits traits_;
};

}  // namespace ladle
