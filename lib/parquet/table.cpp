#include "parquet/table.hpp"

#include <xxhash.h>

#include <algorithm>

#include "base/text.hpp"
#include "parquet/metadata.hpp"

namespace ladle::parquet {

Table::Table(const Footer& footer, const Schema& schema, const VacancyTest& is_vacant,
             const std::vector<Partition>& partitions, const PartitionKeys& keys,
             const InputOptions& options)
    : schema_(schema.root()),
      is_union_(options.union_by_name),
      writes_all_(options.columns.empty()),
      stored_schema_(footer.stored_schema()) {
  for (const Field& column : schema.columns()) is_vacant_.push_back(is_vacant(column));
  const std::vector<std::string> stored = schema_.names();
  for (const Partition& partition : partitions) {
    if (std::ranges::find(stored, partition.key) != stored.end()) continue;
    schema_.add_column(partition.key, keys.of_text.contains(partition.key),
                       keys.with_hive_null.contains(partition.key));
  }
  if (!writes_all_ && !stored.empty()) {
    for (const ColumnChoice& choice : parse_column_choices(options.columns, schema_.names())) {
      if (!is_union_ || find_name(schema_.names(), choice.column) || as_integer(choice.column))
        continue;
      schema_.add_vacant_column(choice.column, /*is_chosen=*/false);
      is_vacant_.push_back(true);
      missing_.insert(choice.column);
    }
    schema_.choose(options.columns);
  }
  // The metadata of pandas and others describes the columns by their old names.
  if (!schema_.renames()) metadata_ = true_of_a_sample(footer.metadata(), schema_);
  schema_.add_columns(parse_added_columns(options.add_columns));
  if (!schema_.renames() && options.add_columns.empty()) return;
  std::vector<std::string> written;
  for (const size_t number : schema_.chosen()) written.push_back(schema_.written_name(number));
  refuse_repeated_names(std::move(written));
}

bool Table::writes(const std::string& column) const {
  return writes_all_ || std::ranges::any_of(schema_.chosen(), [&](size_t number) {
           return schema_.node_of(number).name == column;
         });
}

void Table::unite_columns_with(const Schema& schema) {
  for (size_t place = 0; place < schema_.stored_columns(); ++place) {
    if (schema.find_column(schema_.node_of(place).name, place) == nullptr)
      schema_.make_optional(place);
  }
  for (const Field& column : schema.columns()) {
    missing_.erase(column.name);
    if (schema_.find_column(column.name, 0) != nullptr) continue;
    schema_.add_vacant_column(column.name, writes_all_);
    is_vacant_.push_back(true);
  }
}

void Table::check_no_column_is_missing() const {
  if (!missing_.empty())
    throw InputError("no input has the column " + quote(*missing_.begin()) + " of --columns");
}

void Table::add_file(const Footer& footer, const Schema& schema, const VacancyTest& is_vacant) {
  if (is_union_) unite_columns_with(schema);
  schema_.make_room_for(schema, is_vacant_, is_vacant);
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
    output.columns.push_back({&schema_.node_of(number), number, schema_.written_name(number)});
  }
  for (const size_t leaf : schema_.chosen_leaves()) {
    const auto known = categories_.find(name_of(leaf));
    output.categories.emplace_back();
    if (known != categories_.end()) output.categories.back() = known->second;
  }
  return stored_schema_->make_encoder(output);
}

}  // namespace ladle::parquet
