#include "scan/row_filter.hpp"

#include <algorithm>

namespace ladle {

void RowFilter::add(std::string name, std::unique_ptr<Column> column,
                    std::optional<WhereClause> clause) {
  const auto shared = std::make_shared<Shared>();
  shared->name = std::move(name);
  shared->clause = std::move(clause);
  tests_.push_back({shared, std::move(column)});
}

void RowFilter::begin_input(const Layout& layout) {
  for (Test& test : tests_) {
    test.mark = test.column->decimal_mark(layout);
    const std::optional<WhereClause>& clause = test.shared->clause;
    const bool has_point =
        test.mark == DecimalMark::point || test.mark == DecimalMark::likely_point;
    test.ordering = clause && clause->orders_numbers() && has_point ? &*clause : nullptr;
  }
}

bool RowFilter::Test::passes_by_text(std::string_view record, const Layout& layout) {
  if (!shared->clause && was_found) return true;
  const std::optional<std::string_view> value = column->find(record, layout);
  if (!was_found) {
    if (!shared->was_tested) shared->was_tested = true;
    if (!column->was_absent()) shared->was_found = was_found = true;
  }
  return !shared->clause || shared->clause->holds(value, layout, mark);
}

bool RowFilter::may_pass(const RangeOf& range_of) const {
  return std::ranges::all_of(tests_, [&](const Test& test) {
    const std::optional<size_t> leaf = test.column->only_leaf();
    const std::optional<ValueRange> range =
        leaf && test.shared->clause ? range_of(*leaf) : std::nullopt;
    return !range || test.shared->clause->may_hold(*range);
  });
}

std::optional<std::string> RowFilter::unknown_column() const {
  for (const Test& test : tests_) {
    if (test.shared->was_tested && !test.shared->was_found) return test.shared->name;
  }
  return std::nullopt;
}

void RowFilter::list_leaves(std::vector<size_t>& leaves) const {
  for (const Test& test : tests_) test.column->list_leaves(leaves);
  leaves.insert(leaves.end(), holdout_.leaves.begin(), holdout_.leaves.end());
}

RowFilter RowFilter::clone() const {
  RowFilter copy;
  for (const Test& test : tests_) copy.tests_.push_back({test.shared, test.column->clone()});
  copy.holdout_ = holdout_;
  return copy;
}

}  // namespace ladle
