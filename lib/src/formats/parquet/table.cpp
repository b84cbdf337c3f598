#include "formats/parquet/table.hpp"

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

void Table::add_file(const Footer& footer) {
  const KeyValues theirs = true_of_a_sample(footer.metadata(), schema_);
  const std::lock_guard lock(metadata_mutex_);
  std::erase_if(metadata_,
                [&](const auto& pair) { return std::ranges::find(theirs, pair) == theirs.end(); });
}

std::unique_ptr<Encoder> Table::make_encoder() const {
  using Origin = OutputColumn::Origin;
  std::vector<OutputColumn> columns;
  for (const size_t number : schema_.chosen()) {
    const Field& column = schema_.columns()[number];
    Origin origin = Origin::stored;
    if (number >= schema_.stored_columns()) {
      const bool is_text = schema_.leaves()[column.first_leaf].type.meaning == Meaning::text;
      origin = is_text ? Origin::added_text : Origin::added_integer;
    }
    columns.push_back({column.name, origin, number});
  }
  const std::lock_guard lock(metadata_mutex_);
  return stored_schema_->make_encoder(columns, metadata_);
}

}  // namespace ladle::parquet
