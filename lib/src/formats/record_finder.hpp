#pragma once

#include <limits>
#include <optional>
#include <string_view>

#include "formats/layout.hpp"

namespace ladle {

/// The bytes of a file from some offset on, which are read on demand.
class LazyBytes {
 public:
  explicit LazyBytes(char terminator) : terminator_(terminator) {}
  virtual ~LazyBytes() = default;

  /// Returns some bytes that start at `offset`, or an empty view at the end of the file. The view
  /// is valid until the next call.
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

  /// Returns the offset of the first byte that is neither CR nor LF in the line that starts at
  /// `line`. Returns nullopt if the line has no such byte.
  std::optional<uint64_t> first_text_on(uint64_t line) {
    const char blank = terminator_ == '\n' ? '\r' : '\n';
    while (has(line, blank)) ++line;
    if (from(line).empty() || has(line, terminator_)) return std::nullopt;
    return line;
  }

 private:
  char terminator_;
};

/// Finds where records start without knowing the bytes before them, which lets an input be probed.
/// It finds only starts. The scanner decides where a record ends and whether it is valid.
struct RecordFinder {
  static constexpr size_t kAnyNumber = std::numeric_limits<size_t>::max();

  /// Returns the offset at which a record starts in the line at offset `line`, if one does.
  std::optional<uint64_t> (*start_on)(uint64_t line, LazyBytes& bytes);
  /// True if no record continues past a line end, so that a cluster can cut the input at any line.
  bool cuts_at_any_line = false;
  /// Whether the finder is correct only if the user promises that no field contains a line end.
  bool needs_single_line_fields = false;
  /// The finder assumes that no record has more lines than this. A longer record is an error.
  size_t most_lines = kAnyNumber;
  /// The end of that error's message, which begins with "the record at byte N".
  std::string_view fault = "is malformed";
  /// Tests whether a complete line, given without its line end, has the error described by `fault`.
  bool (*is_faulty)(std::string_view line, const Layout& layout) = nullptr;
};

}  // namespace ladle
