#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/record_sink.hpp"
#include "formats/layout.hpp"
#include "formats/numbers.hpp"
#include "ladle/error.hpp"

namespace ladle {

/// The message says what is wrong with a record. The reader that catches it adds the file name and
/// the line number.
class BadRecord : public InputError {
 public:
  using InputError::InputError;
};

/// A record that could be read in two ways. --skip-bad does not skip it, since that would not
/// resolve the ambiguity.
class AmbiguousRecord : public BadRecord {
 public:
  using BadRecord::BadRecord;
};

/// The slow path of `plain_spelling`.
std::string_view respell(std::string_view value, const Layout& layout);

/// Normalises a value for use as a group or a key. It removes the surrounding spaces, and a
/// fraction that consists of zeros. So " bob " becomes "bob" and "7.0" becomes "7", but "07" stays.
inline std::string_view plain_spelling(std::string_view value, const Layout& layout) {
  if (value.empty() || layout.verbatim) return value;
  // All conditions are combined into one branch, since a separate branch on a last digit of 0 would
  // often be mispredicted.
  const auto is_low = [](char byte, char limit) {
    return unsigned{static_cast<uint8_t>(byte) <= limit};
  };
  const char last = value.back();
  const char before_last = value[value.size() - (value.size() > 1 ? 2 : 1)];
  const unsigned signs = is_low(value.front(), ' ') | is_low(last, ' ') |
                         (unsigned{last == '0'} & is_low(before_last, '0'));
  return signs == 0 ? value : respell(value, layout);
}

/// Extracts one column's value from whole records. A value is the field's text without quotes or
/// escapes, so it is the same in CSV, TSV and JSON Lines.
class Column {
 public:
  virtual ~Column() = default;

  /// The result is valid until the next call, and only while `record` is valid. Throws BadRecord.
  virtual std::string_view value(std::string_view record, const Layout& layout) = 0;

  /// A shortcut for many records. Where `plain_value` is `plain_spelling` of `value`, it may set
  /// `values` to the results of `value`. A value that is not easy to find is left without data.
  /// Returns false if it has set nothing.
  virtual bool find_easy_values(std::span<const Record> /*records*/, const Layout& /*layout*/,
                                std::span<std::string_view> /*values*/) {
    return false;
  }

  /// Like `value`, but returns nothing if the record lacks the column or has a null there.
  virtual std::optional<std::string_view> find(std::string_view record, const Layout& layout) {
    return value(record, layout);
  }
  /// Whether the last `find` saw that its record lacks the column altogether.
  virtual bool was_absent() const { return false; }

  /// A shortcut for filters, where the decimal mark is a point. Returns the value if it is a plain
  /// number below 2^53. NaN means only that the caller must use `find`.
  virtual double plain_number(std::string_view /*record*/, const Layout& /*layout*/) { return NAN; }

  /// Like `value`, but normalised for use as a group or a key.
  virtual std::string_view plain_value(std::string_view record, const Layout& layout) {
    return plain_spelling(value(record, layout), layout);
  }
  /// Whether `value`, which this column has just returned, stands for a missing value.
  virtual bool is_missing(std::string_view value) const { return value.empty(); }
  virtual DecimalMark decimal_mark(const Layout& layout) const;

  /// Makes a copy for another thread. Read one record before cloning, because the first record may
  /// decide which field the column's name refers to.
  virtual std::unique_ptr<Column> clone() const = 0;

  /// For a columnar format: appends the numbers of the stored columns that this column reads.
  virtual void list_leaves(std::vector<size_t>& /*leaves*/) const {}
  /// The stored column whose values are exactly those of this column, if there is one.
  virtual std::optional<size_t> only_leaf() const { return std::nullopt; }
};

/// Returns the index of the name that equals `wanted`. Failing that, returns the index of a name
/// that differs only in case or in surrounding spaces. Throws InputError if several names match.
std::optional<size_t> find_name(const std::vector<std::string>& names, std::string_view wanted);

/// Returns the index of the column that `wanted` gives by name, or by a number counted from 1.
/// `wanted` may omit a '#' that begins the first name. Throws InputError if there is no such
/// column.
size_t column_index(const std::string& wanted, const std::vector<std::string>& names);

/// Returns a message such as "there is no column 'x'; there are 'a', 'b'".
std::string unknown_name_message(std::string_view noun, std::string_view wanted,
                                 const std::vector<std::string>& names);

}  // namespace ladle
