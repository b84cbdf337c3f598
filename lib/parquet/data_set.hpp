#pragma once

#include <functional>
#include <memory>

#include "formats/record_format.hpp"
#include "parquet/read/page_tally.hpp"
#include "parquet/table.hpp"

namespace ladle::parquet {

/// What the readers and the writers of one population of Parquet files share.
class DataSet final : public CommonSchema {
 public:
  /// The layout is that of a Parquet input, or of their common header.
  static DataSet& of(const Layout& layout) { return static_cast<DataSet&>(*layout.schema); }

  void complete(Context& context) override {
    if (std::exchange(is_complete_, true)) return;
    if (read_categories) std::exchange(read_categories, {})(*table, context);
    table->settle_orders();
  }

  void begin_pass() override { tally.begin_pass(); }

  std::optional<PageReport> pages(uint64_t records, uint64_t sampled) const override {
    return tally.report(table->schema().chosen_leaves(), records, sampled);
  }

  /// A file without any column makes a table only until a file with columns has come.
  std::unique_ptr<Table> table;
  PageTally tally;
  /// Gives the table its unordered categories, from the first file that has any.
  std::function<void(Table&, Context&)> read_categories;

 private:
  bool is_complete_ = false;
};

}  // namespace ladle::parquet
