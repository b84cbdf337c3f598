#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "formats/layout.hpp"
#include "formats/numbers.hpp"
#include "ladle/error.hpp"

namespace ladle {

/// What is wrong with a record. Its reader adds the file and the line.
class BadRecord : public InputError {
 public:
  using InputError::InputError;
};

/// A record that could be read in two ways. Leaving it out would be no answer to that.
class AmbiguousRecord : public BadRecord {
 public:
  using BadRecord::BadRecord;
};

/// The slow way of `plain_spelling`.
std::string_view respell(std::string_view value, const Layout& layout);

/// The one spelling by which a value is a group or a key: without spaces around it, and for a whole
/// number without a fraction of zeros. So " bob " is "bob" and "7.0" is "7", but "07" stays.
inline std::string_view plain_spelling(std::string_view value, const Layout& layout) {
  if (value.empty() || layout.verbatim) return value;
  // One branch for all signs, since a last digit of 0 alone would often be mispredicted.
  const auto is_low = [](char byte, char limit) {
    return unsigned{static_cast<uint8_t>(byte) <= limit};
  };
  const char last = value.back();
  const char before_last = value[value.size() - (value.size() > 1 ? 2 : 1)];
  const unsigned signs = is_low(value.front(), ' ') | is_low(last, ' ') |
                         (unsigned{last == '0'} & is_low(before_last, '0'));
  return signs == 0 ? value : respell(value, layout);
}

/// Takes one column's value from whole records. A value is its text without quotes or escapes, so
/// it is the same in CSV, TSV and JSON Lines.
class Column {
 public:
  virtual ~Column() = default;

  /// Valid until the next call, and as long as `record` is. Throws BadRecord.
  virtual std::string_view value(std::string_view record, const Layout& layout) = 0;

  /// The same as a group or a key.
  virtual std::string_view plain_value(std::string_view record, const Layout& layout) {
    return plain_spelling(value(record, layout), layout);
  }
  /// Whether `value`, which it has just given, says that there is none.
  virtual bool is_missing(std::string_view value) const { return value.empty(); }
  virtual DecimalMark decimal_mark(const Layout& layout) const;

  /// For another thread. The first record may settle what a name means, so one must have been read.
  virtual std::unique_ptr<Column> clone() const = 0;

  /// For a columnar format: adds the numbers of the stored columns that it needs.
  virtual void list_leaves(std::vector<size_t>& /*leaves*/) const {}
};

/// The name that equals `wanted`, else the only one that differs from it just in case or in
/// surrounding spaces. Throws InputError if that is ambiguous.
std::optional<size_t> find_name(const std::vector<std::string>& names, std::string_view wanted);

/// The column that `wanted` names, or numbers from 1. A '#' before the first name may be left out.
/// Throws InputError if there is none.
size_t column_index(const std::string& wanted, const std::vector<std::string>& names);

/// "there is no column 'x'; there are 'a', 'b'".
std::string unknown_name_message(std::string_view noun, std::string_view wanted,
                                 const std::vector<std::string>& names);

}  // namespace ladle
