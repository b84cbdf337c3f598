#include "parquet/table.hpp"

#include <xxhash.h>

#include <algorithm>

#include "parquet/metadata.hpp"

namespace ladle::parquet {

bool is_vacant(const Footer& footer, const Field& column) {
  if (is_null_type(column)) return true;
  const bool can_count_nulls = column.shape == Field::Shape::value && column.is_optional;
  const std::vector<uint64_t> rows = footer.rows();
  for (size_t group = 0; group < rows.size(); ++group) {
    if (rows[group] == 0) continue;
    if (!can_count_nulls || footer.nulls(group, column.first_leaf) != rows[group]) return false;
  }
  return true;
}

Table::Table(const Footer& footer, const Schema& schema, const std::vector<Partition>& partitions,
             const PartitionKeys& keys, const std::vector<std::string>& chosen)
    : schema_(schema.root()), stored_schema_(footer.stored_schema()) {
  for (const Field& column : schema.columns()) is_vacant_.push_back(is_vacant(footer, column));
  const std::vector<std::string> stored = schema_.names();
  for (const Partition& partition : partitions) {
    if (std::ranges::find(stored, partition.key) != stored.end()) continue;
    schema_.add_column(partition.key, keys.of_text.contains(partition.key),
                       keys.with_hive_null.contains(partition.key));
  }
  if (!chosen.empty()) schema_.choose(chosen);
  for (const size_t number : schema_.chosen()) chosen_names_.insert(schema_.node_of(number).name);
  metadata_ = true_of_a_sample(footer.metadata(), schema_);
}

void Table::add_file(const Footer& footer, const Schema& schema) {
  schema_.make_room_for(schema, is_vacant_,
                        [&](const Field& column) { return is_vacant(footer, column); });
  metadata_ = true_of_both(metadata_, true_of_a_sample(footer.metadata(), schema_));
}

uint64_t Table::digest() const {
  std::string text;
  for (const size_t number : schema_.chosen()) {
    text += schema_.type_of(schema_.columns()[number]) + schema_.node_of(number).arrow_type + '\n';
  }
  // Include all leaves, because a column that decides the selection need not be a chosen column.
  for (const Leaf& leaf : schema_.leaves()) text += leaf.type.name;
  for (const bool has_no_value : is_vacant_) text += has_no_value ? '0' : '1';
  for (const auto& [leaf, order] : orders_) text += std::to_string(order.digest()) + ',';
  for (const auto& [key, value] : metadata_) text.append(key).append(value);
  return XXH3_64bits(text.data(), text.size());
}

LeafName Table::name_of(size_t leaf) const {
  const Field& column = schema_.columns()[schema_.leaves()[leaf].column];
  return {column.name, leaf - column.first_leaf};
}

void Table::set_categories(CategoryList list) {
  if (list.values) categories_[list.leaf] = std::move(*list.values);
}

void Table::add_order(const CategoryList& list) {
  list.values ? orders_[list.leaf].add(*list.values) : orders_[list.leaf].give_up();
}

void Table::settle_orders() {
  for (const size_t leaf : schema_.chosen_leaves()) {
    const auto order = orders_.find(name_of(leaf));
    if (order == orders_.end()) continue;
    if (auto merged = order->second.merged()) {
      categories_[order->first] = std::move(*merged);
    } else {
      schema_.drop_arrow_type(schema_.leaves()[leaf].column);
    }
  }
}

std::unique_ptr<Encoder> Table::make_encoder() const {
  OutputSchema output{.metadata = metadata_};
  for (const size_t number : schema_.chosen()) {
    output.columns.push_back({&schema_.node_of(number), number});
  }
  for (const size_t leaf : schema_.chosen_leaves()) {
    const auto known = categories_.find(name_of(leaf));
    output.categories.emplace_back();
    if (known != categories_.end()) output.categories.back() = known->second;
  }
  return stored_schema_->make_encoder(output);
}

}  // namespace ladle::parquet
