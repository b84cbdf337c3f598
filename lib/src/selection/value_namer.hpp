#pragma once

#include <string>

#include "readers/population.hpp"

namespace ladle {

/// Recovers the text of a value from a record, for messages and reports. Selectors themselves know
/// values only by their hashes.
class ValueNamer {
 public:
  ValueNamer(const Population& population, const ColumnList& columns)
      : column_(population.open_columns({columns}).value), layout_(population.header().layout()) {}

  /// `record` must be one that a scan has already read. A long value is truncated.
  std::string value_of(std::string_view record) {
    constexpr size_t kLongest = 200;
    try {
      return std::string(column_->plain_value(record, layout_).substr(0, kLongest));
    } catch (const BadRecord&) {
      return "?";  // The record is from a later input, whose layout differs from the first input's.
    }
  }

 private:
  std::unique_ptr<Column> column_;
  const Layout& layout_;
};

}  // namespace ladle
