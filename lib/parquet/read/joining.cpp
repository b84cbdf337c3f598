#include "parquet/read/joining.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "parquet/data_set.hpp"
#include "parquet/metadata.hpp"
#include "parquet/read/category_reader.hpp"
#include "parquet/read/row_recipe.hpp"

namespace ladle::parquet {
namespace {

bool passes_rows_on(const ReaderSetting& setting) {
  const Intent& intent = setting.header->intent();
  return intent.gives_records || intent.makes_tables;
}

void refuse_range_index(const ParquetFile& file, const ReaderSetting& setting) {
  const std::string index = name_of_range_index(file.footer().metadata());
  const InputOptions& options = setting.options;
  if (!index.empty() && passes_rows_on(setting) && options.columns.empty() && !options.verbatim) {
    throw InputError(fmt::format(
        "{}: pandas has kept the index {} as a range and not as a column, so a sample "
        "would lose it; write the frame after reset_index(), or give --verbatim to do without it",
        file.input().name(), quote(index)));
  }
}

DataSet& add_to_table(const ParquetFile& file, const ReaderOpening& opening) {
  CommonHeader& header = *opening.setting.header;
  if (!header.layout().schema) header.set_schema(std::make_shared<DataSet>());
  DataSet& data_set = DataSet::of(header.layout());
  opening.input->set_schema(data_set);
  std::unique_ptr<Table>& table = data_set.table;
  const auto is_vacant = [&](const Field& column) { return file.is_vacant(column); };
  try {
    if (!table || table->schema().stored_columns() == 0) {
      table = std::make_unique<Table>(file.footer(), file.schema(), is_vacant,
                                      partitions_of(file.input().location()),
                                      header.partition_keys(), opening.setting.options);
    } else if (!file.schema().columns().empty()) {
      table->add_file(file.footer(), file.schema(), is_vacant);
    }
  } catch (const InputError& error) {
    throw InputError(file.input().name() + ": " + error.what());
  }
  return data_set;
}

bool has_unordered_categories(const ParquetFile& file) {
  return file.rows() > 0 && std::ranges::any_of(file.schema().leaves(), [](const Leaf& leaf) {
           return leaf.categories == CategoryKind::unordered;
         });
}

}  // namespace

uint64_t join_data_set(const ParquetFile& file, const ReaderOpening& opening,
                       const std::function<ParquetFile(Context&)>& reopen) {
  const ReaderSetting& setting = opening.setting;
  refuse_range_index(file, setting);
  const auto read_orders = [&](const ColumnTest& is_wanted) {
    return passes_rows_on(setting) ? read_categories(file, is_wanted, CategoryKind::ordered)
                                   : std::vector<CategoryList>();
  };
  // Reading the categories before waiting for this file's turn lets several files read in parallel.
  // With --columns, the read must wait, because it needs the table.
  const bool writes_all = setting.options.columns.empty();
  std::vector<CategoryList> orders;
  if (writes_all) orders = read_orders([](const std::string& /*column*/) { return true; });
  opening.wait_for_turn();
  DataSet& data_set = add_to_table(file, opening);
  Table& table = *data_set.table;
  if (!writes_all)
    orders = read_orders([&](const std::string& column) { return table.writes(column); });
  for (const CategoryList& order : orders) table.add_order(order);

  // The unordered categories are those of the first file that has any. They are read later, and
  // only if a writer needs them.
  if (!data_set.read_categories && has_unordered_categories(file)) {
    // The function keeps the input alive, to which the file refers.
    data_set.read_categories = [reopen, input = opening.input](Table& all, Context& context) {
      const auto is_written = [&](const std::string& column) { return all.writes(column); };
      for (CategoryList& list :
           read_categories(reopen(context), is_written, CategoryKind::unordered))
        all.set_categories(std::move(list));
    };
  }
  // pandas writes an empty frame without columns.
  if (writes_all && !file.schema().columns().empty())
    check_has_no_more(file, table.schema(), setting.header->name());
  return table.digest() + (data_set.read_categories ? 1 : 0);
}

std::vector<size_t> leaves_to_scan(const RowColumns& columns, const Schema& common) {
  std::vector<size_t> leaves = columns.leaves();
  if (columns.filter) columns.filter->list_leaves(leaves);
  if (columns.make_sizer != nullptr)
    std::ranges::copy(common.chosen_leaves(), std::back_inserter(leaves));
  return leaves;
}

}  // namespace ladle::parquet
