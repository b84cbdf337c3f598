#pragma once

#include <string>

#include "readers/population.hpp"

namespace ladle {

/// Recovers the text of a value from a record, for messages and reports. Selectors themselves know
/// values only by their hashes.
class ValueNamer {
 public:
  ValueNamer(const Population& population, const ColumnList& columns)
      : column_(population.columns().open(ColumnNames{columns}).value), population_(population) {}

  /// `record` must be one that a scan has already read. A long value is truncated.
  std::string value_of(const Record& record) {
    constexpr size_t kLongest = 200;
    return std::string(column_->plain_value(record.bytes, population_.layout_at(record.position))
                           .substr(0, kLongest));
  }

 private:
  std::unique_ptr<Column> column_;
  const Population& population_;
};

}  // namespace ladle
