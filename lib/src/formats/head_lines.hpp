#pragma once

#include <optional>
#include <string_view>

#include "storage/byte_stream.hpp"

namespace ladle {

/// Sniffing normally looks at no more than this many bytes of an input.
constexpr size_t kHeadBytes = 64 * kKiB;

/// Iterates over the first lines of a stream without consuming them.
class HeadLines {
 public:
  /// No more bytes than this are examined. Long reads and long comments need more than kHeadBytes.
  static constexpr size_t kMostBytes = 2 * kMiB;

  HeadLines(PeekStream& head, char terminator) : head_(head), terminator_(terminator) {}

  /// Returns the next line without its line end. The view is valid until the stream is next used.
  std::optional<std::string_view> next() {
    std::string_view line = head_.peek_through(terminator_, kMostBytes, offset_).substr(offset_);
    if (line.empty()) return std::nullopt;
    offset_ += line.size();
    ++number_;
    while (line.ends_with('\n') || line.ends_with('\r')) line.remove_suffix(1);
    return line;
  }

  /// Where the next line starts.
  size_t offset() const { return offset_; }
  size_t number() const { return number_; }
  /// Whether the line that was returned last was cut off at kMostBytes.
  bool is_cut() const { return offset_ == kMostBytes; }

 private:
  PeekStream& head_;
  char terminator_;
  size_t offset_ = 0;
  size_t number_ = 0;
};

}  // namespace ladle
