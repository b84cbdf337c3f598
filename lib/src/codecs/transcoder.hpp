#pragma once

#include <iconv.h>

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "storage/byte_stream.hpp"

namespace ladle {

struct WideEncoding {
  /// As iconv spells it: "UTF-16LE" and so on.
  std::string_view name;
  size_t mark_bytes = 0;
};

/// Recognises UTF-16 or UTF-32 by its byte-order mark. Consumes nothing.
std::optional<WideEncoding> detect_wide_encoding(PeekStream& head);

/// Converts UTF-16 or UTF-32 to UTF-8.
class Transcoder {
 public:
  Transcoder(WideEncoding encoding, std::string name);
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder() { iconv_close(converter_); }

  /// Advances `in` and `out` past whole characters. Throws InputError at an invalid one.
  void convert(std::string_view& in, std::span<char>& out);

  [[noreturn]] void throw_truncated() const;

 private:
  WideEncoding encoding_;
  std::string name_;
  iconv_t converter_;
  uint64_t offset_;
};

}  // namespace ladle
