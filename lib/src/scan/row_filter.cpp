#include "scan/row_filter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "ladle/error.hpp"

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
    if (!test.feeder && clause && clause->tests_equality() && !layout.verbatim)
      test.feeder = std::make_unique<GroupSpellings::Feeder>(test.shared->spellings);
  }
}

bool RowFilter::Test::passes_by_text(std::string_view record, const Layout& layout) {
  if (!shared->clause && was_found) return true;
  const std::optional<std::string_view> value = column->find(record, layout);
  if (!was_found) {
    if (!shared->was_tested) shared->was_tested = true;
    if (!column->was_absent()) shared->was_found = was_found = true;
  }
  if (feeder && value && !feeder->has_many()) {
    const std::string_view text = plain_spelling(*value, layout);
    feeder->add(std::hash<std::string_view>()(text), text);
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

void RowFilter::review(const std::string& input) const {
  for (const Test& test : tests_) {
    const Shared& shared = *test.shared;
    if (shared.was_tested && !shared.was_found) {
      throw InputError(fmt::format("{}: no record has the field {}; check its spelling", input,
                                   quote(shared.name)));
    }
    if (const auto twin =
            shared.clause ? shared.spellings.twin_of(shared.clause->values()) : std::nullopt) {
      throw InputError(
          fmt::format("{}: column {} has the value {}, which --where spells differently; list each "
                      "spelling that you mean, or give --verbatim",
                      input, quote(shared.name), quote(*twin)));
    }
  }
}

std::vector<RowFilter::Finding> RowFilter::findings() const {
  std::vector<Finding> findings;
  findings.reserve(tests_.size());
  for (const Test& test : tests_) {
    const Shared& shared = *test.shared;
    findings.push_back({shared.was_tested, shared.was_found, shared.spellings.values()});
  }
  return findings;
}

void RowFilter::add_findings(const std::vector<Finding>& findings) {
  for (size_t i = 0; i < findings.size(); ++i) {
    Shared& shared = *tests_.at(i).shared;
    if (findings[i].was_tested) shared.was_tested = true;
    if (findings[i].was_found) shared.was_found = true;
    shared.spellings.add(findings[i].values);
  }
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
