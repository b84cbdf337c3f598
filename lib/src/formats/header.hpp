#pragma once

#include <string>

#include "formats/layout.hpp"
#include "storage/byte_stream.hpp"

namespace ladle {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

/// A header is some bytes, then some lines.
struct HeaderExtent {
  uint64_t bytes = 0;
  uint64_t lines = 0;
  /// Whether the format may add nothing to it.
  bool is_final = false;
  /// The rows between the names and the records, such as one of units.
  uint64_t rows_below_names = 0;
};

bool skip_byte_order_mark(PeekStream& head);

/// Takes the header off an input's head. It passes it on in fragments, with a line end if it lacks
/// its last, and counts its lines into the layout. Throws InputError.
class HeaderReader {
 public:
  HeaderReader(PeekStream& head, const std::string& name, Layout& layout,
               const ByteConsumer& consume)
      : head_(head), name_(name), layout_(layout), consume_(consume), start_(head.position()) {}

  /// That extent, and whatever the format adds to it.
  void read(HeaderExtent extent);

  // For RecordFormat::extend_header.

  /// What is not taken yet. It may be looked at, but not consumed.
  PeekStream& rest() { return head_; }
  bool at_end() { return head_.peek_some().empty(); }
  Layout& layout() { return layout_; }
  /// Says that the line which is next may name the columns.
  void mark_names() { layout_.names_offset = head_.position() - start_; }
  /// False if the input ends first.
  bool take_bytes(uint64_t count);
  /// `look` may be empty; it sees each fragment of the line.
  void take_line(const ByteConsumer& look = {});
  /// Throws InputError about the line that is next.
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

/// Passes on the line that is next in `text`, however long. `out` may be empty.
void pass_line(PeekStream& text, const Layout& layout, const ByteConsumer& out);

/// Passes on the next `count` bytes. False if `bytes` ends first.
bool pass_bytes(PeekStream& bytes, uint64_t count, const ByteConsumer& out);

}  // namespace ladle
