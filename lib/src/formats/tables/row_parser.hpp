#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "formats/layout.hpp"

namespace ladle {

/// Parses a table a byte at a time. A quote opens a quoted field only at the start of the field, so
/// that `5" disk` is plain text. Within quotes, two quotes stand for one. An escape makes the next
/// byte plain text. In a file with CR LF line ends, escaping a CR also escapes the LF after it.
class RowParser {
 public:
  enum class Event { text, markup, field_end, row_end };

  explicit RowParser(const Layout& layout)
      : delimiter_(layout.delimiter),
        terminator_(layout.terminator),
        quoted_(layout.quoted),
        spaced_(layout.spaced),
        crlf_(layout.crlf),
        escape_(layout.escape) {}

  bool in_quotes() const { return state_ == State::quoted; }
  bool after_closing_quote() const { return state_ == State::closed; }

  /// Whether a line end that came next would be plain text.
  bool takes_line_end() const { return in_quotes() || escaping_ != Escaping::nothing; }

  Event feed(char byte) {
    if (escape_) {
      if (const std::optional<Event> event = feed_escape(byte)) return *event;
    }
    if (state_ == State::quoted) {
      if (byte != '"') return Event::text;
      state_ = State::closed;
      return Event::markup;
    }
    if (byte == delimiter_ || byte == '\n' || byte == '\r') {
      state_ = State::field_start;
      if (byte == terminator_) return Event::row_end;
      return byte == delimiter_ ? Event::field_end : Event::markup;
    }
    if (spaced_ && byte == ' ' && state_ == State::field_start) return Event::text;
    const bool opens = quoted_ && byte == '"' && state_ != State::plain;
    const bool is_markup = opens && state_ == State::field_start;
    state_ = opens ? State::quoted : State::plain;
    return is_markup ? Event::markup : Event::text;
  }

  void feed_all(std::string_view bytes) {
    for (const char byte : bytes) feed(byte);
  }

 private:
  enum class State { field_start, plain, quoted, closed };
  enum class Escaping { nothing, any_byte, line_feed };

  /// Returns nullopt unless the byte is an escape, or is escaped.
  std::optional<Event> feed_escape(char byte) {
    const Escaping escaping = std::exchange(escaping_, Escaping::nothing);
    if (escaping == Escaping::any_byte || (escaping == Escaping::line_feed && byte == '\n')) {
      if (byte == '\r' && crlf_) escaping_ = Escaping::line_feed;
      return Event::text;
    }
    if (byte != escape_) return std::nullopt;
    escaping_ = Escaping::any_byte;
    if (!in_quotes()) state_ = State::plain;
    return Event::markup;
  }

  char delimiter_;
  char terminator_;
  bool quoted_;
  bool spaced_;
  bool crlf_;
  std::optional<char> escape_;
  Escaping escaping_ = Escaping::nothing;
  State state_ = State::field_start;
};

/// `line` is counted from 1.
std::string unclosed_quote_message(uint64_t line);

struct Row {
  /// Without their quotes.
  std::vector<std::string> fields;
  /// The offsets of the row's bytes, including its line end.
  size_t begin = 0;
  size_t end = 0;
  bool is_complete = false;
  bool has_quoted_field = false;
  /// Whether text follows a closing quote within a field.
  bool is_malformed = false;
  bool is_in_quotes = false;

  /// Whether the row has nothing but spaces and separators.
  bool is_empty() const {
    return !has_quoted_field && std::ranges::all_of(fields, [](const std::string& field) {
      return trimmed(field).empty();
    });
  }
};

/// Returns the first `most` rows of `text`, including empty rows.
std::vector<Row> split_rows(std::string_view text, const Layout& layout, size_t most);

}  // namespace ladle
