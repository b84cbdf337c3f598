#include "parquet/data_set.hpp"

#include <fmt/core.h>

#include <cstring>

#include "parquet/row.hpp"

namespace ladle::parquet {

void DataSet::list_written_leaves(std::vector<size_t>& leaves) const {
  std::ranges::copy(table->schema().chosen_leaves(), std::back_inserter(leaves));
}

/// The reader has left room for both numbers, after the byte of their definition level.
void DataSet::fill_added_columns(std::string& record, uint64_t row, double weight) const {
  const Schema& schema = table->schema();
  for_each_slice(record, [&](size_t leaf, std::string_view slice) {
    const std::optional<AddedColumn> added = schema.added_as(schema.leaves()[leaf].column);
    char* const value = record.data() + (slice.data() - record.data()) + 1;
    if (added == AddedColumn::row) std::memcpy(value, &row, sizeof row);
    if (added == AddedColumn::weight) std::memcpy(value, &weight, sizeof weight);
    return true;
  });
}

std::string DataSet::record_signature() const {
  const Schema& schema = table->schema();
  std::string signature;
  for (const size_t number : schema.chosen()) {
    const Field& column = schema.columns()[number];
    signature += fmt::format("{:d} {} {} {}\n", column.first_leaf, schema.written_name(number),
                             schema.type_of(column), schema.node_of(number).arrow_type);
  }
  return signature + std::to_string(schema.leaves().size());
}

std::optional<std::string> DataSet::column_beyond_json() const {
  const Schema& schema = table->schema();
  for (const size_t leaf : schema.chosen_leaves()) {
    const ValueType& type = schema.leaves()[leaf].type;
    const bool is_plain_number =
        type.meaning == Meaning::none && type.physical != Physical::bytes &&
        type.physical != Physical::fixed_bytes && type.physical != Physical::int96;
    const bool is_small_unsigned = type.meaning == Meaning::unsigned_integer && type.precision < 64;
    if (is_plain_number || is_small_unsigned || type.meaning == Meaning::text || type.is_null)
      continue;
    return schema.columns()[schema.leaves()[leaf].column].name;
  }
  return std::nullopt;
}

}  // namespace ladle::parquet
