#include "formats/parquet/table.hpp"

#include <xxhash.h>

#include <algorithm>

#include "formats/parquet/metadata.hpp"

namespace ladle::parquet {

Table::Table(const Footer& footer, const std::vector<Partition>& partitions,
             const std::set<std::string>& keys_of_text, const std::vector<std::string>& chosen)
    : schema_(footer.root()), stored_schema_(footer.stored_schema()) {
  const std::vector<std::string> stored = schema_.names();
  for (const Partition& partition : partitions) {
    if (std::ranges::find(stored, partition.key) != stored.end()) continue;
    schema_.add_column(partition.key, keys_of_text.contains(partition.key));
  }
  if (!chosen.empty()) schema_.choose(chosen);
  metadata_ = true_of_a_sample(footer.metadata(), schema_);
}

void Table::add_file(const Footer& footer, const Schema& schema) {
  schema_.make_room_for(schema);
  metadata_ = true_of_both(metadata_, true_of_a_sample(footer.metadata(), schema_));
}

uint64_t Table::digest() const {
  std::string text;
  for (const size_t number : schema_.chosen()) {
    text += schema_.type_of(schema_.columns()[number]) + schema_.node_of(number).arrow_type + '\n';
  }
  for (const auto& [key, value] : metadata_) text.append(key).append(value);
  return XXH3_64bits(text.data(), text.size());
}

void Table::set_categories(size_t leaf, std::vector<std::string> categories) {
  categories_[leaf] = std::move(categories);
}

void Table::drop_categories(size_t leaf) {
  schema_.drop_arrow_type(schema_.leaves()[leaf].column);
}

std::unique_ptr<Encoder> Table::make_encoder() const {
  OutputSchema output{.metadata = metadata_};
  for (const size_t number : schema_.chosen()) {
    output.columns.push_back({&schema_.node_of(number), number});
  }
  for (const size_t number : schema_.chosen_leaves()) {
    output.leaves.push_back({number});
    if (categories_.contains(number)) output.leaves.back().categories = categories_.at(number);
  }
  return stored_schema_->make_encoder(output);
}

}  // namespace ladle::parquet
