#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "formats/bitmap.hpp"
#include "formats/layout.hpp"

namespace ladle {

/// Why an input is not read on, although its records are well formed.
struct Refusal {
  /// With the advice that settles it.
  const char* reason;
  /// Counted as ScanState::lines is.
  std::optional<uint64_t> line = {};

  std::string message(const std::string& input, bool knows_lines = true) const;
};

/// What a scanner carries from one stretch of bytes to the next.
struct ScanState {
  /// 0 where a new scan could start and see the same; other values are the scanner's own.
  uint32_t phase = 0;
  /// The scanner's own measures of the record that is open.
  uint64_t length = 0;
  uint64_t second_length = 0;
  /// The line ends passed. A format with columns counts them, for messages.
  uint64_t lines = 0;
  /// Where something is still open, by that count.
  uint64_t open_line = 0;
  /// A note about the whole input, such as what was left out of it.
  const char* note = nullptr;
  /// Whether a paired alignment was met. A scanner need not look if its layout shows pairs.
  bool has_pairs = false;
  /// The first that was met. The marks go on after it.
  std::optional<Refusal> refusal;
  /// Where in the last stretch the lines begin that were left unmarked since `Scanner::judge` was
  /// undecided. If the second is a record, so is the first.
  std::array<std::optional<size_t>, 2> cut_lines;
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

/// What a line is, in a format where only its text can tell.
struct Verdict {
  enum Kind { record, no_record, undecided };

  Kind kind = record;
  /// See ScanState.
  const char* refusal = nullptr;
  const char* note = nullptr;
  bool is_paired = false;
};

/// Sees an input's chunks in order, once their marks are settled, for a check that needs whole
/// records.
class ChunkWatch {
 public:
  virtual ~ChunkWatch() = default;

  /// The reason for a refusal, or null.
  virtual const char* pass(const char* data, size_t begin, size_t end, Marks marks) = 0;
  /// The same at the end of the input.
  virtual const char* finish() { return nullptr; }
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
    /// Whether its refusals rest on neighbouring records, so that it must be shown those around a
    /// border once more, in one stretch.
    bool refusals_span_records = false;
    /// How many bytes `judge` may need; 0 if it is never asked.
    size_t lookahead = 0;
    /// Whether those may go beyond the line that it judges.
    bool looks_past_line = false;
    /// Whether a record may begin with an empty line.
    bool starts_at_empty_lines = false;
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
  /// starts a record. `text` begins with the line, and may run on to any length. If it ends too
  /// early to tell, `scan` leaves the line unmarked, among the state's `cut_lines`. The caller then
  /// marks it through `settle_cut_lines`, or as an index says.
  ///
  /// The verdict is not `undecided` if the input ends with `text`, or that has `lookahead` bytes.
  virtual Verdict judge(std::string_view /*text*/, bool /*ends_input*/) const { return {}; }

  /// Whether a line that starts before byte `end` of `text` cannot be judged without more.
  bool needs_lookahead(std::string_view text, size_t end) const;
  /// After a scan up to `to`. `text` is the data from its start up to the input's end, or as far
  /// as `needs_lookahead` asked for.
  void settle_cut_lines(std::string_view text, size_t to, ScanState& state, Marks marks) const;

  /// Null for most formats.
  virtual std::unique_ptr<ChunkWatch> make_watch() const { return nullptr; }

  /// A place where the phase is probably 0, judged without what came before. A thread scans on from
  /// there, and the guess is checked once the true state is known: a wrong one costs only time.
  /// By default, the next line.
  virtual std::optional<size_t> guess_start(std::string_view bytes) const;

  /// What the last record still needs if it runs to the end: by default, its line end. Throws
  /// InputError, without a file name, if it is cut short.
  virtual std::string finish(const InputEnd& end) const;

 protected:
  const Layout& layout() const { return layout_; }
  std::optional<size_t> next_line_start(std::string_view bytes, size_t from) const;
  /// Takes back the mark at `start` unless the line there is known to be a record. The state is
  /// that at `to`.
  void judge_line(const char* data, size_t start, size_t to, ScanState& state, Marks marks) const;

 private:
  void heed(const Verdict& verdict, std::string_view rest_of_stretch, ScanState& state) const;

  Layout layout_;
  Traits traits_;
};

}  // namespace ladle
