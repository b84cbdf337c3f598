#include "formats/where_clause.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/text.hpp"
#include "fuzz/targets.hpp"
#include "ladle/ladle.hpp"

namespace ladle::fuzz {
namespace {

bool passes_clause(const WhereClause& clause, const std::string& value) {
  try {
    return clause.holds(value, {}, DecimalMark::point);
  } catch (const BadRecord&) {
    return false;
  }
}

/// Holds the clause against the range of `values`, which are in ascending order.
void check_range(const WhereClause& clause, const std::vector<std::string>& values,
                 ValueRange::Order order) {
  const bool has_match = std::ranges::any_of(
      values, [&](const std::string& value) { return passes_clause(clause, value); });
  require(!has_match || clause.may_hold({values.front(), values.back(), order}),
          "a range with a match is skipped");
}

}  // namespace

void where_clause(std::string_view input) {
  std::vector<std::string> values = split_at('\n', input);
  if (values.size() < 2) return;
  try {
    const WhereClause clause(values.front());
    values.erase(values.begin());
    std::ranges::sort(values);
    check_range(clause, values, ValueRange::Order::bytes);

    std::vector<std::int64_t> numbers;
    numbers.reserve(values.size());
    for (const std::string& value : values) numbers.push_back(std::strtoll(value.c_str(), {}, 10));
    std::ranges::sort(numbers);
    std::ranges::transform(numbers, values.begin(),
                           [](std::int64_t number) { return std::to_string(number); });
    check_range(clause, values, ValueRange::Order::numbers);
  } catch (const UsageError& error) {
    require(printable(error.what()) == error.what(), "a message has a control character");
  }
}

}  // namespace ladle::fuzz
