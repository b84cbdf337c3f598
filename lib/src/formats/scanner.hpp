#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/record_sink.hpp"
#include "formats/bitmap.hpp"
#include "formats/layout.hpp"

namespace ladle {

/// The reason why an input is rejected although its records are well formed.
struct Refusal {
  /// The message, including advice on how to resolve the problem.
  const char* reason;
  /// The line that caused the refusal, counted in the same way as ScanState::lines.
  std::optional<uint64_t> line = {};

  std::string message(const std::string& input, bool knows_lines = true) const;
};

/// What a scanner carries from one stretch of bytes to the next.
struct ScanState {
  /// 0 wherever a scan with a fresh state would give the same marks from there on. Each scanner
  /// defines the other values.
  uint32_t phase = 0;
  /// Two counters for the current record. Each scanner defines their meaning.
  uint64_t length = 0;
  uint64_t second_length = 0;
  /// The number of line ends scanned. Only formats with columns count them, for use in messages.
  uint64_t lines = 0;
  /// The value of `lines` where a construct that is still open, such as a quote, began.
  uint64_t open_line = 0;
  /// A note about the whole input, such as what was left out of it.
  const char* note = nullptr;
  /// Whether a paired alignment was found. A scanner need not check if Layout::has_pairs is set.
  bool has_pairs = false;
  /// The first refusal that was found. The scanner continues to mark records after it.
  std::optional<Refusal> refusal;
  /// The offsets in the last stretch of the lines that were left unmarked because `Scanner::judge`
  /// was undecided. If the second line turns out to be a record, so is the first.
  std::array<std::optional<size_t>, 2> cut_lines;
  /// What is wrong with the last record that started. Once a fault is set, nothing more is marked.
  const char* fault = nullptr;

  /// Combines this state with `sequel`, the final state of a scan that began with a fresh state
  /// where this scan ended. The result is the state after both scans.
  void continue_with(const ScanState& sequel);
};

/// Two bitmaps with a bit for each byte. A record runs from its start to the next break. Every
/// start is also a break. The other breaks are every byte of an empty line, and the first byte of
/// anything else that belongs to no record, such as a comment.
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

/// The state at the end of an input, after the last scan.
struct InputEnd {
  ScanState state;
  uint64_t records = 0;
  char last_byte = 0;
};

/// The result of `Scanner::judge`: whether a line starts a record.
struct Verdict {
  enum Kind { record, no_record, undecided };

  Kind kind = record;
  /// These are copied to the corresponding members of ScanState.
  const char* refusal = nullptr;
  const char* note = nullptr;
  bool is_paired = false;
};

/// Sees an input's chunks in order, once their marks are final. It serves checks that need whole
/// records, which may cross the border between chunks.
class ChunkWatch {
 public:
  virtual ~ChunkWatch() = default;

  /// Checks the next chunk. Returns the reason for a refusal, or null.
  virtual const char* pass(const char* data, size_t begin, size_t end, Marks marks) = 0;
  /// Called at the end of the input. Returns the reason for a refusal, or null.
  virtual const char* finish() { return nullptr; }
};

/// Finds the records of one format. The state of a scan is in ScanState, so threads can share one
/// scanner.
///
/// The bytes arrive in stretches that may end anywhere. So the mark of a byte must depend only on
/// the state and on the bytes up to that byte. A fetch starts at a break with a fresh state, and
/// must get the same marks from there on.
class Scanner {
 public:
  struct Traits {
    /// Whether some bytes can belong to no record.
    bool has_blanks = false;
    /// Whether phase 0 occurs only between records. If so, a record is passed on as soon as the
    /// phase returns to 0. Otherwise it is passed on at the next break.
    bool phase_zero_ends_record = false;
    /// Whether every record ends with the layout's line end. This allows an extra check of an
    /// index.
    bool records_end_with_line_end = false;
    /// Whether a refusal can depend on neighbouring records. If so, the records around each border
    /// between chunks must be scanned again in one stretch.
    bool refusals_span_records = false;
    /// The most bytes that `judge` may need; 0 if `judge` is never called.
    size_t lookahead = 0;
    /// Whether `judge` may need bytes beyond the line that it judges.
    bool looks_past_line = false;
    /// Whether a record may begin with an empty line.
    bool starts_at_empty_lines = false;
    /// Whether headers state the sizes of contents that the scanner need not see. Such a scanner
    /// gets only whole blocks from a pipe, and a pass that counts may skip the contents.
    bool is_archive = false;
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

  /// Decides whether a line starts a record, for a format in which only the line's text can tell.
  /// This is the exception to the rule that a mark does not depend on later bytes.
  ///
  /// `text` begins with the line, and may continue for any length. If `text` ends too early to
  /// decide, `scan` leaves the line unmarked and lists it in the state's `cut_lines`. The caller
  /// then marks the line by calling `settle_cut_lines`, or from an index.
  ///
  /// The verdict is never `undecided` if the input ends with `text`, or if `text` has at least
  /// `lookahead` bytes.
  virtual Verdict judge(std::string_view /*text*/, bool /*ends_input*/) const { return {}; }

  /// Whether some line that starts before byte `end` of `text` needs more bytes to be judged.
  virtual bool needs_lookahead(std::string_view text, size_t end) const;
  /// Judges and marks the state's `cut_lines` after a scan up to `to`. `text` begins at the start
  /// of the scanned data. It must reach the end of the input, or as far as `needs_lookahead`
  /// requires.
  virtual void settle_cut_lines(std::string_view text, size_t to, ScanState& state,
                                Marks marks) const;

  /// For an archive: how many of the next bytes `scan` will not look at.
  virtual uint64_t unneeded_bytes(const ScanState& /*state*/) const { return 0; }
  /// For a format in which a cut line may be a break or not, which the rank table cannot tell a
  /// fetch: returns a sink that removes what has stuck to the ends of the fetched records.
  virtual std::unique_ptr<RecordSink> make_trimmer(RecordSink& /*next*/) const { return nullptr; }

  /// Null for most formats.
  virtual std::unique_ptr<ChunkWatch> make_watch() const { return nullptr; }

  /// Guesses an offset in `bytes` where the phase is 0, without knowing the bytes before them. A
  /// thread scans on from that offset, and the guess is checked once the true state is known. A
  /// wrong guess costs only time. The default guess is the start of the next line.
  virtual std::optional<size_t> guess_start(std::string_view bytes) const;

  /// Returns the bytes that complete the last record if it runs to the end of the input: by
  /// default, a missing line end. Throws InputError, without a file name, if the record is
  /// truncated.
  virtual std::string finish(const InputEnd& end) const;

 protected:
  const Layout& layout() const { return layout_; }
  std::optional<size_t> next_line_start(std::string_view bytes, size_t from) const;
  /// Clears the start mark at `start` unless the line there is known to be a record. `state` must
  /// be the state at offset `to`.
  void judge_line(const char* data, size_t start, size_t to, ScanState& state, Marks marks) const;

 private:
  void heed(const Verdict& verdict, std::string_view rest_of_stretch, ScanState& state) const;

  Layout layout_;
  Traits traits_;
};

}  // namespace ladle
