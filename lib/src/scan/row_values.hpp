#pragma once

#include <memory>
#include <string>

#include "formats/column.hpp"

namespace ladle {

/// Stands for a value: 128 bits of XXH3, so that two values are as good as never taken for one.
struct ValueHash {
  uint64_t high = 0;
  uint64_t low = 0;

  static ValueHash of(std::string_view value);
  bool operator==(const ValueHash&) const = default;

  /// A uniform word that depends on the value and the seed alone.
  uint64_t salted(uint64_t seed, uint32_t level = 0) const;
};

/// What jobs want to know of a row.
struct RowValues {
  /// Its group or its key.
  ValueHash value;
  /// Negative for a record that is skipped, since a column could not be read.
  double weight = 1;

  static RowValues skipped() { return {.weight = -1}; }
  bool is_skipped() const { return weight < 0; }
};

/// A row of a chunk, read ahead of its turn.
struct ParsedRow {
  uint32_t start;
  uint32_t end;
  RowValues values;
};

/// Takes the values from whole records. Either column may be null.
struct RowColumns {
  std::unique_ptr<Column> value;
  std::unique_ptr<Column> weight;
  std::string weight_name;

  /// Throws BadRecord.
  RowValues read(std::string_view record, const Layout& layout) const {
    RowValues values;
    if (value) values.value = ValueHash::of(value->value(record, layout));
    if (weight) values.weight = parse_weight(weight->value(record, layout), layout, weight_name);
    return values;
  }

  /// See Column::clone.
  RowColumns clone() const {
    return {value ? value->clone() : nullptr, weight ? weight->clone() : nullptr, weight_name};
  }
};

}  // namespace ladle
