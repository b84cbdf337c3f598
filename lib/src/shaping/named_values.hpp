#pragma once

#include <string>
#include <string_view>

#include "base/varint.hpp"

// A row that is being converted travels as a record of named values, so that it can be shuffled and
// stored like any other record. Each value is a byte for its kind, then its name and its text, each
// after its length.

namespace ladle {

struct NamedValue {
  enum class Kind : char {
    null,
    /// A field of a table. Only the whole column can tell whether it is a number.
    cell,
    /// The same, in a column whose decimal mark is a comma.
    comma_cell,
    /// Text, whatever it looks like.
    text,
    /// The source of a JSON value other than null.
    json,
  };

  std::string_view name;
  Kind kind = Kind::null;
  std::string_view text = {};

  void append_to(std::string& record) const {
    record += static_cast<char>(kind);
    for (const std::string_view part : {name, text}) {
      append_varint(part.size(), record);
      record += part;
    }
  }
};

template <class Visit>
void for_each_value(std::string_view record, Visit visit) {
  for (const char* at = record.data(); at < record.data() + record.size();) {
    NamedValue value{.kind = static_cast<NamedValue::Kind>(*at++)};
    for (std::string_view* part : {&value.name, &value.text}) {
      const size_t size = take_varint(at);
      *part = {std::exchange(at, at + size), size};
    }
    visit(value);
  }
}

}  // namespace ladle
