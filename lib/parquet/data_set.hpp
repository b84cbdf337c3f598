#pragma once

#include <functional>
#include <memory>

#include "formats/record_format.hpp"
#include "parquet/read/page_tally.hpp"
#include "parquet/table.hpp"

namespace ladle::parquet {

/// The state that the readers and the writers of one population of Parquet or Arrow files share.
class DataSet final : public CommonSchema {
 public:
  /// `layout` must belong to a Parquet input, or to the common header of such inputs.
  static DataSet& of(const Layout& layout) { return static_cast<DataSet&>(*layout.schema); }

  void complete(Context& context) override {
    if (std::exchange(is_complete_, true)) return;
    table->check_no_column_is_missing();
    if (read_categories) std::exchange(read_categories, {})(*table, context);
    table->settle_orders();
  }

  void list_written_leaves(std::vector<size_t>& leaves) const override;
  void fill_added_columns(std::string& record, uint64_t row, double weight) const override;
  std::string record_signature() const override;
  std::optional<std::string> column_beyond_json() const override;

  void begin_pass() override { tally.begin_pass(); }

  std::optional<PageReport> pages(uint64_t records, uint64_t sampled) const override {
    if (is_arrow_stream_) return std::nullopt;  // Arrow has no pages.
    return tally.report(table->schema().chosen_leaves(), records, sampled);
  }

  void note_arrow_input(bool is_stream) { is_arrow_stream_ = is_arrow_stream_.value_or(is_stream); }
  /// Whether the first input is an Arrow stream.
  bool begins_with_a_stream() const { return is_arrow_stream_.value_or(false); }

  /// A table made from a file without columns is replaced when a file with columns is added.
  std::unique_ptr<Table> table;
  PageTally tally;
  /// Reads the unordered categories into the table, from the first file that has any.
  std::function<void(Table&, Context&)> read_categories;

 private:
  bool is_complete_ = false;
  /// Empty unless the inputs are Arrow.
  std::optional<bool> is_arrow_stream_;
};

}  // namespace ladle::parquet
