#pragma once

#include <string>

#include "readers/population.hpp"

namespace ladle {

/// Selectors know values by their hashes. This reads the text of one again, for people.
class ValueNamer {
 public:
  ValueNamer(const Population& population, const ColumnList& columns)
      : column_(population.open_columns({columns}).value), layout_(population.header().layout()) {}

  /// For a record that was read before. A long value is cut short.
  std::string value_of(std::string_view record) {
    constexpr size_t kLongest = 200;
    try {
      return std::string(column_->plain_value(record, layout_).substr(0, kLongest));
    } catch (const BadRecord&) {
      return "?";  // It is from a later input, which is laid out otherwise than the first.
    }
  }

 private:
  std::unique_ptr<Column> column_;
  const Layout& layout_;
};

}  // namespace ladle
