#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/layout.hpp"

namespace ladle {

/// Reads a table a byte at a time. A quote opens a field only at its start, so that `5" disk` is
/// plain text. Within quotes, two quotes stand for one.
class RowParser {
 public:
  enum class Event { text, markup, field_end, row_end };

  explicit RowParser(const Layout& layout)
      : delimiter_(layout.delimiter), terminator_(layout.terminator), quoted_(layout.quoted) {}

  bool in_quotes() const { return state_ == State::quoted; }
  bool after_closing_quote() const { return state_ == State::closed; }

  Event feed(char byte) {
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

  char delimiter_;
  char terminator_;
  bool quoted_;
  State state_ = State::field_start;
};

/// `line` is counted from 1.
std::string unclosed_quote_message(uint64_t line);

struct Row {
  /// Without their quotes.
  std::vector<std::string> fields;
  /// The row's bytes, with its line end.
  size_t begin = 0;
  size_t end = 0;
  bool is_complete = false;
  bool has_quoted_field = false;
  /// A closing quote has more text after it.
  bool is_malformed = false;
  bool is_in_quotes = false;

  bool is_empty_line() const {
    return fields.size() == 1 && fields[0].empty() && !has_quoted_field;
  }
};

/// The first `most` rows of `text`, empty lines among them.
std::vector<Row> split_rows(std::string_view text, const Layout& layout, size_t most);

}  // namespace ladle
