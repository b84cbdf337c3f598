#include "formats/tables/json_outline.hpp"

#include <utility>

namespace ladle {

void JsonOutline::feed(std::string_view text) {
  while (!text.empty()) text.remove_prefix(feed_value(text));
}

size_t JsonOutline::feed_value(std::string_view text) {
  for (size_t at = 0; at < text.size();) {
    bool closes = false;
    if (in_string_) {
      at = skip_string(text, at);
      closes = !in_string_;
    } else {
      const char byte = text[at++];
      if (depth_ == 0) begin_value(byte);
      in_string_ = byte == '"';
      depth_ += byte == '{' || byte == '[' ? 1 : 0;
      closes = (byte == '}' || byte == ']') && depth_ > 0;
      depth_ -= closes ? 1 : 0;
    }
    if (closes && depth_ == 0) {
      has_ended_ = true;
      return at;
    }
  }
  return text.size();
}

/// Called for each byte at the top level, where a bare word such as 1.5 or null may appear.
void JsonOutline::begin_value(char first) {
  if (first == ' ' || first == '\t' || first == '\r' || first == '\n') {
    has_ended_ = has_begun_;
    return;
  }
  const auto is_among = [&](std::string_view bytes) {
    return bytes.find(first) != std::string_view::npos;
  };
  is_broken_ |=
      has_ended_ || (has_begun_ ? is_among("{}[]\",:") : !is_among("{[\"-0123456789tfnNI"));
  has_begun_ = true;
}

/// Returns the offset after the closing quote, or the size of the text if the string continues.
size_t JsonOutline::skip_string(std::string_view text, size_t from) {
  if (std::exchange(after_backslash_, false)) ++from;
  while (from < text.size()) {
    const size_t end = std::min(text.find('"', from), text.size());
    size_t backslashes = 0;
    while (end - backslashes > from && text[end - backslashes - 1] == '\\') ++backslashes;
    const bool is_escaped = backslashes % 2 == 1;
    if (end == text.size()) {
      after_backslash_ = is_escaped;
    } else if (!is_escaped) {
      in_string_ = false;
      return end + 1;
    }
    from = end + 1;
  }
  return text.size();
}

}  // namespace ladle
