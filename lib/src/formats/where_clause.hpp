#pragma once

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include "formats/derived_columns.hpp"
#include "formats/moment.hpp"

namespace ladle {

/// The lowest and the highest value in a part of a column, as text.
struct ValueRange {
  std::string lowest;
  std::string highest;
  enum class Order { bytes, numbers, moments };
  Order order = Order::bytes;
};

/// One condition of --where: a column, an operator and a value, such as "score >= 0.5".
class WhereClause {
 public:
  enum class Operator { equal, unequal, less, at_most, greater, at_least, matches, matches_not };

  /// Throws UsageError, also for text that looks like an expression of several conditions.
  explicit WhereClause(std::string_view text);

  /// The condition of --match, which holds for an empty value too if the pattern matches that.
  static WhereClause searching(const std::string& pattern);

  const std::string& column() const { return column_; }
  Operator test() const { return operator_; }
  bool tests_equality() const {
    return operator_ == Operator::equal || operator_ == Operator::unequal;
  }
  /// One value, or the list that follows `in`.
  const std::vector<std::string>& values() const { return values_; }

  /// Throws UsageError if an ordering seems to compare two columns.
  void refuse_column_as_value(const std::vector<std::string>& columns) const;

  /// `value` is unset if the record has none. Throws BadRecord if a number or a date is needed and
  /// the value is other text.
  bool holds(std::optional<std::string_view> value, const Layout& layout, DecimalMark mark) const;

  /// Whether the condition orders numbers. If so, `holds_for` is a shortcut for `holds`.
  bool orders_numbers() const { return number_.has_value(); }
  /// `number` must be below 2^53 in size.
  bool holds_for(double number) const { return std::min(number - lowest_, highest_ - number) >= 0; }

  /// Returns false only if the condition holds for no value in `range`, and for no null.
  bool may_hold(const ValueRange& range) const;

 private:
  WhereClause() = default;

  /// `order` is negative, zero or positive, as the record's value is below, at or above this one.
  bool accepts_order(int order) const;
  void prepare_equality(bool is_quoted);
  void prepare_ordering(std::string_view clause, bool is_quoted);
  bool is_listed(std::string_view text, const Layout& layout, DecimalMark mark) const;
  std::optional<int> order_of_value(std::string_view text, const Layout& layout,
                                    DecimalMark mark) const;
  bool may_have_moment(const ValueRange& range) const;
  bool may_equal(const std::string& value, const ValueRange& range) const;

  std::string column_;
  Operator operator_ = Operator::equal;
  std::vector<std::string> values_;
  /// Set for an ordering whose value is a number. A double cannot hold every large integer.
  std::optional<double> number_;
  std::optional<__int128_t> integer_;
  std::optional<Moment> moment_;
  bool is_bare_word_ = false;
  /// For = and !=: the values as groups spell them, and those that have fractions or are dates.
  std::set<std::string, std::less<>> spellings_;
  std::set<double> fractions_;
  std::vector<Moment> moments_;
  /// The range of the numbers that meet such an ordering.
  double lowest_ = -HUGE_VAL;
  double highest_ = HUGE_VAL;
  Pattern pattern_;
  bool searches_empty_values_ = false;
};

}  // namespace ladle
