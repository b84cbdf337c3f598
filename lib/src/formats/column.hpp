#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "formats/layout.hpp"
#include "ladle/error.hpp"

namespace ladle {

/// What is wrong with a record. Its reader adds the file and the line.
class BadRecord : public InputError {
 public:
  using InputError::InputError;
};

/// Takes one column's value from whole records. A value is its text without quotes or escapes, so
/// it is the same in CSV, TSV and JSON Lines.
class Column {
 public:
  virtual ~Column() = default;

  /// Valid until the next call, and as long as `record` is. Throws BadRecord.
  virtual std::string_view value(std::string_view record, const Layout& layout) = 0;

  /// For another thread. The first record may settle what a name means, so one must have been read.
  virtual std::unique_ptr<Column> clone() const = 0;

  /// For Parquet, whose columns can be read alone: adds the leaves that it needs.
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

/// A finite number of zero or more. Throws BadRecord, which names `column`, and calls the number
/// `noun`.
double parse_weight(std::string_view text, const Layout& layout, std::string_view column,
                    std::string_view noun = "weight");

}  // namespace ladle
