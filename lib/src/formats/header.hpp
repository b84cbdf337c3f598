#pragma once

#include <string>

#include "formats/layout.hpp"
#include "storage/byte_stream.hpp"

namespace ladle {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

/// The size of a header: a number of bytes, followed by a number of lines.
struct HeaderExtent {
  uint64_t bytes = 0;
  uint64_t lines = 0;
  /// If true, the format must not extend the header.
  bool is_final = false;
  /// The number of rows between the column names and the records, such as a row of units.
  uint64_t rows_below_names = 0;
};

bool skip_byte_order_mark(PeekStream& head);

/// Consumes the header at the start of an input, and passes it to `consume` in fragments. It adds a
/// line end if the header's last line lacks one, and counts the lines in Layout::header_lines.
/// Throws InputError.
class HeaderReader {
 public:
  HeaderReader(PeekStream& head, const std::string& name, Layout& layout,
               const ByteConsumer& consume)
      : head_(head), name_(name), layout_(layout), consume_(consume), start_(head.position()) {}

  /// Reads the header up to `extent`, and then whatever the format adds to the header.
  void read(HeaderExtent extent);

  // For RecordFormat::extend_header.

  /// The bytes that have not been taken yet. The caller may peek at them, but not consume them.
  PeekStream& rest() { return head_; }
  bool at_end() { return head_.peek_some().empty(); }
  Layout& layout() { return layout_; }
  /// Marks the next line as the one that may name the columns.
  void mark_names() { layout_.names_offset = head_.position() - start_; }
  /// Returns false if the input ends before `count` bytes.
  bool take_bytes(uint64_t count);
  /// Takes one line. `look`, if it is set, is called with each fragment of the line.
  void take_line(const ByteConsumer& look = {});
  /// Throws InputError about the next line.
  [[noreturn]] void refuse_line(std::string_view reason) const;

  /// Throws InputError about the whole input.
  [[noreturn]] void refuse(std::string_view reason) const;

 private:
  void take_lines(uint64_t count);
  void take(std::string_view fragment);

  PeekStream& head_;
  const std::string& name_;
  Layout& layout_;
  const ByteConsumer& consume_;
  uint64_t start_;
};

/// Consumes the next line of `text`, however long it is, and passes it to `out` if `out` is set.
void pass_line(PeekStream& text, const Layout& layout, const ByteConsumer& out);

/// Consumes the next `count` bytes and passes them to `out`. Returns false if the stream ends
/// first.
bool pass_bytes(PeekStream& bytes, uint64_t count, const ByteConsumer& out);

}  // namespace ladle
