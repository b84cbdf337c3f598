#pragma once

#include <memory>

#include "selection/design_weights.hpp"
#include "shaping/row_splitter.hpp"
#include "shaping/value_text.hpp"

namespace ladle {

/// The form in which the chosen records travel to a writer.
enum class RecordForm {
  /// As they were read.
  unchanged,
  /// As they were read, but with columns appended.
  extended,
  /// The elements of a JSON array, each as one line.
  one_line,
  /// As named values, which a TableConverter turns into text.
  values,
};

/// Gives one record after another its form. Each thread needs a shaper of its own.
class RecordShaper {
 public:
  RecordShaper(const Population& population, RecordForm form);

  /// `row` is the record's number within its input. The result is valid until the next call.
  std::string_view shape(std::string_view record, const Layout& layout, uint64_t row,
                         double weight);

  const std::vector<AddedColumn>& added_columns() const { return added_; }

 private:
  void add_columns(std::vector<NamedValue>& values, const Layout& layout, uint64_t row,
                   double weight);
  void extend_table_row(std::string_view record, const Layout& layout, uint64_t row, double weight);
  void extend_json(std::string_view record, const Layout& layout, uint64_t row, double weight);

  const Population& population_;
  RecordForm form_;
  std::vector<AddedColumn> added_;
  RowSplitter splitter_;
  ValueText text_;
  std::string row_;
  std::string weight_;
  std::string shaped_;
};

/// Returns a sink that gives the population's records their form, and passes them to `next`. It
/// returns null if they stay unchanged. The records must come in input order, and `weights` may be
/// null unless `_weight` is added.
std::unique_ptr<RecordSink> make_reshaper(const Population& population, RecordForm form,
                                          const DesignWeights* weights, RecordSink& next);

}  // namespace ladle
