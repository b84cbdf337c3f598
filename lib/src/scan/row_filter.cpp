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
  for (Test& test : tests_) test.mark = test.column->decimal_mark(layout);
}

RowFilter::Outcome RowFilter::judge(std::string_view record, const Layout& layout) {
  for (Test& test : tests_) {
    Shared& shared = *test.shared;
    if (!shared.clause && test.was_found) continue;
    const std::optional<std::string_view> value = test.column->find(record, layout);
    if (!test.was_found) {
      if (!shared.was_tested) shared.was_tested = true;
      if (!test.column->was_absent()) shared.was_found = test.was_found = true;
    }
    if (shared.clause && !shared.clause->holds(value, layout, test.mark)) return Outcome::dropped;
  }
  return holdout_.takes && holdout_.takes(record, layout) ? Outcome::held_out : Outcome::passed;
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
