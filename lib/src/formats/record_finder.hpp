#pragma once

#include <limits>
#include <optional>
#include <string_view>

#include "formats/layout.hpp"

namespace ladle {

/// The bytes of a file from some place on, read as they are asked for.
class Lookahead {
 public:
  explicit Lookahead(char terminator) : terminator_(terminator) {}
  virtual ~Lookahead() = default;

  /// Some bytes from `offset` on; none at the end of the file. Valid until the next call.
  virtual std::string_view from(uint64_t offset) = 0;

  bool has(uint64_t offset, char byte) { return from(offset).starts_with(byte); }

  /// The start of the line after the one that holds `offset`, or the file's size.
  uint64_t next_line(uint64_t offset) {
    for (std::string_view bytes = from(offset); !bytes.empty(); bytes = from(offset)) {
      const size_t end = bytes.find(terminator_);
      if (end != std::string_view::npos) return offset + end + 1;
      offset += bytes.size();
    }
    return offset;
  }

  /// The first byte of the line at `line` that is neither CR nor LF, if it has one.
  std::optional<uint64_t> first_text_on(uint64_t line) {
    const char blank = terminator_ == '\n' ? '\r' : '\n';
    while (has(line, blank)) ++line;
    if (from(line).empty() || has(line, terminator_)) return std::nullopt;
    return line;
  }

 private:
  char terminator_;
};

/// Finds where records start with no knowledge of what came before, which lets an input be probed.
/// It finds nothing else: where a record ends, and whether it is sound, is for the scanner to say.
struct RecordFinder {
  static constexpr size_t kAnyNumber = std::numeric_limits<size_t>::max();

  /// Where a record starts on the line at `line`, if one does.
  std::optional<uint64_t> (*start_on)(uint64_t line, Lookahead& bytes);
  /// Whether no record runs on past a line end, so that a cluster can cut the input at any.
  bool cuts_at_any_line = false;
  /// Whether it is right only if the user says that no field holds a line end.
  bool needs_single_line_fields = false;
  /// It relies on records of no more lines than this. A longer one is an error,
  size_t most_lines = kAnyNumber;
  /// which reads "the record at byte N" and then this.
  std::string_view fault = "is malformed";
  /// Whether a whole line, without its end, shows that same fault.
  bool (*is_faulty)(std::string_view line, const Layout& layout) = nullptr;
};

}  // namespace ladle
