#include "readers/row_reader.hpp"

#include "base/text.hpp"

namespace ladle {
namespace {

/// Null without a name, or if the population is empty and so has no format to speak of.
std::unique_ptr<Column> column_of(const CommonHeader& header,
                                  const std::optional<std::string>& name) {
  if (!name || !header.is_set()) return nullptr;
  const Layout& layout = header.input().layout();
  try {
    if (auto column = layout.format->make_column(*name, header.column_names())) return column;
  } catch (const InputError& error) {
    throw InputError(header.input().name() + ": " + error.what());
  }
  throw UsageError("the input is read as " + layout.description() + ", which has no column " +
                   quote(*name) + "; give -f csv, -f tsv or -f jsonl");
}

}  // namespace

uint64_t read_rows(Population& population, const ColumnNames& names, ColumnScanner::Visitor visit,
                   std::function<void()> flush) {
  std::unique_ptr<Column> weight = column_of(population.header(), names.weight);
  ColumnScanner scanner(
      {column_of(population.header(), names.value), std::move(weight), names.weight.value_or("")},
      std::move(visit), std::move(flush));
  return population.read_each(
      [&](InputReader& shard, uint64_t /*first*/) { return scanner.scan(shard.input()); });
}

}  // namespace ladle
