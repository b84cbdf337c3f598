#include "formats/where_clause.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/text.hpp"
#include "formats/partitions.hpp"

namespace ladle {
namespace {

using Operator = WhereClause::Operator;

/// Each sign comes before the shorter signs that it begins with.
constexpr std::array<std::pair<std::string_view, Operator>, 9> kSigns = {
    {{"==", Operator::equal},
     {"!=", Operator::unequal},
     {"!~", Operator::matches_not},
     {"<=", Operator::at_most},
     {">=", Operator::at_least},
     {"=", Operator::equal},
     {"<", Operator::less},
     {">", Operator::greater},
     {"~", Operator::matches}}};

[[noreturn]] void refuse_clause(std::string_view text, std::string_view advice) {
  throw UsageError("--where " + quote(text) + ": " + std::string(advice));
}

/// The length of the quoted word that begins `text`, with its quotes; 0 if there is none.
size_t quoted_length(std::string_view text) {
  if (text.empty() || std::string_view("\"'`").find(text.front()) == std::string_view::npos)
    return 0;
  return text.find(text.front(), 1) + 1;
}

bool is_quoted(std::string_view text) {
  return !text.empty() && quoted_length(text) == text.size();
}

std::string unquoted(std::string_view text) {
  return std::string(is_quoted(text) ? text.substr(1, text.size() - 2) : text);
}

/// Reads `a,b`, `(a, b)` or `['a', 'b']`.
std::vector<std::string> parse_list(std::string_view list) {
  if (list.size() >= 2 && is_among(std::string{list.front(), list.back()}, "() [] {}"))
    list = list.substr(1, list.size() - 2);
  std::vector<std::string> items;
  for (size_t comma = 0; comma != std::string_view::npos; list.remove_prefix(comma + 1)) {
    list = trimmed(list);
    comma = list.find(',', quoted_length(list));
    items.push_back(unquoted(trimmed(list.substr(0, comma))));
  }
  return items;
}

/// Whether a value goes on with a second condition, as in `pos and month=1` or `pos,month=1`.
bool has_second_condition(std::string_view value, bool is_search) {
  static const RE2 by_word(R"((?is)(?:\s(?:and|or|&|\|)\s|&&|\|\|).*(?:[=<>~]|\sin\s))",
                           RE2::Latin1);
  static const RE2 by_sign(R"([&,;]\s*\w+\s*(?:[=<>~]|![=~])|^["'].*["']\s*(?i:and|or)\s)",
                           RE2::Latin1);
  const re2::StringPiece text(value.data(), value.size());
  return !is_quoted(value) &&
         (RE2::PartialMatch(text, by_word) || (!is_search && RE2::PartialMatch(text, by_sign)));
}

std::optional<Moment> as_moment(std::string_view text) {
  const std::optional<Moment> moment = take_moment(text);
  return text.empty() ? moment : std::nullopt;
}

std::optional<__int128_t> as_wide_integer(std::string_view text) {
  uint64_t large = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), large);
  if (error == std::errc() && end == text.data() + text.size()) return large;
  return as_integer(text);
}

std::optional<double> as_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool is_number =
      error == std::errc() && end == text.data() + text.size() && std::isfinite(number);
  return is_number ? std::optional(number) : std::nullopt;
}

template <class Number>
int order_of(Number value, Number other) {
  return int{value > other} - int{value < other};
}

}  // namespace

WhereClause::WhereClause(std::string_view text) {
  constexpr std::string_view kForm =
      "write a column, then one of = != < <= > >= ~ !~ in, and then a value";
  const std::string_view clause = trimmed(text);
  const size_t name_end = quoted_length(clause);
  const size_t sign = clause.find_first_of("=!<>~", name_end);
  size_t word = lower_case(clause).find(" in ", name_end);
  if (word > sign) word = std::string_view::npos;
  if (sign == std::string_view::npos && word == std::string_view::npos) refuse_clause(text, kForm);
  // "time in ms>5" names a column, but "lang in a=b,c" could be a list.
  const bool is_list = word != std::string_view::npos &&
                       (sign == std::string_view::npos ||
                        clause.find_first_of(",(['\"", word) != std::string_view::npos);

  column_ = unquoted(trimmed(clause.substr(0, is_list ? word : sign)));
  std::string_view value = clause.substr(is_list ? word + 4 : sign);
  if (!is_list) {
    const auto found = std::ranges::find_if(
        kSigns, [&](const auto& entry) { return value.starts_with(entry.first); });
    if (found == kSigns.end()) refuse_clause(text, kForm);
    operator_ = found->second;
    value.remove_prefix(found->first.size());
  }
  value = trimmed(value);
  if (column_.empty() && name_end == 0) refuse_clause(text, kForm);
  if (lower_case(column_).ends_with(" not"))
    refuse_clause(text, "there is no 'not in'; give one --where with != for each value");

  const bool is_search = operator_ == Operator::matches || operator_ == Operator::matches_not;
  const bool is_ordering =
      !is_search && operator_ != Operator::equal && operator_ != Operator::unequal;
  if (has_second_condition(value, is_search) ||
      (is_ordering && !is_quoted(value) &&
       value.find_first_of("<>", 1) != std::string_view::npos)) {
    refuse_clause(text,
                  "it takes one condition; repeat --where for 'and', use 'in' or ~ for 'or', or "
                  "put the value in quotes");
  }
  if (!is_search && !is_list && value.find_first_of("=<>~") == 0) refuse_clause(text, kForm);
  if (is_ordering && value.empty()) refuse_clause(text, kForm);

  values_ = is_list ? parse_list(value) : std::vector{unquoted(value)};
  if (is_search) pattern_ = compile_pattern(values_.front(), "--where");
  if (is_ordering) prepare_ordering(text, is_quoted(value));
  if (!tests_equality()) return;
  if (lower_case(value) == "null")
    refuse_clause(
        text, "to test for a missing value, leave the value out; for the word, put it in quotes");
  prepare_equality(value.find_first_of("\"'`") != std::string_view::npos);
}

void WhereClause::prepare_equality(bool is_quoted) {
  for (const std::string& value : values_) {
    spellings_.emplace(plain_spelling(value, {}));
    if (const std::optional<Moment> moment = as_moment(value); moment && !is_quoted)
      moments_.push_back(*moment);
    const std::optional<double> number = as_number(value);
    if (number && !is_quoted && value.find('.') != std::string::npos) fractions_.insert(*number);
  }
}

void WhereClause::prepare_ordering(std::string_view clause, bool is_quoted) {
  const std::string& value = values_.front();
  number_ = as_number(value);
  integer_ = as_wide_integer(value);
  if (number_) {
    double& bound = accepts_order(1) ? lowest_ : highest_;
    bound = accepts_order(0) ? *number_ : std::nextafter(*number_, -bound);
    return;
  }
  moment_ = as_moment(value);
  if (moment_ || is_quoted) return;
  static const RE2 like_a_number(R"([-+$]?\.?\d.*)", RE2::Latin1);
  static const RE2 time_of_day(R"(\d\d(?::\d\d){1,2}(?:\.\d+)?)", RE2::Latin1);
  if (RE2::FullMatch(value, like_a_number) && !RE2::FullMatch(value, time_of_day)) {
    refuse_clause(clause,
                  "write a number like 1500.5, without separators or units, or a date like "
                  "2026-01-31; to compare text, put it in quotes");
  }
  is_bare_word_ = true;
}

void WhereClause::refuse_column_as_value(const std::vector<std::string>& columns) const {
  if (!is_bare_word_ || std::ranges::count(columns, values_.front()) == 0) return;
  throw UsageError("--where cannot compare two columns; if " + quote(values_.front()) +
                   " is meant as text, put it in quotes");
}

WhereClause WhereClause::searching(const std::string& pattern) {
  WhereClause clause;
  clause.operator_ = Operator::matches;
  clause.pattern_ = compile_pattern("(?m)" + pattern, "--match");
  clause.searches_empty_values_ = true;
  return clause;
}

bool WhereClause::accepts_order(int order) const {
  if (order == 0) return operator_ == Operator::at_most || operator_ == Operator::at_least;
  return (order < 0) == (operator_ == Operator::less || operator_ == Operator::at_most);
}

bool WhereClause::holds(std::optional<std::string_view> value, const Layout& layout,
                        DecimalMark mark) const {
  const std::string_view text = value.value_or("");
  if (pattern_)
    return ((!text.empty() || searches_empty_values_) && has_match(pattern_, text)) ==
           (operator_ == Operator::matches);
  if (tests_equality()) return is_listed(text, layout, mark) == (operator_ == Operator::equal);
  const std::optional<int> order = order_of_value(text, layout, mark);
  return order && accepts_order(*order);
}

bool WhereClause::is_listed(std::string_view text, const Layout& layout, DecimalMark mark) const {
  if (layout.verbatim) return std::ranges::count(values_, text) > 0;
  if (spellings_.contains(plain_spelling(text, layout))) return true;
  if (!fractions_.empty() && fractions_.contains(read_number(text, mark).value_or(HUGE_VAL)))
    return true;
  const std::optional<Moment> moment = moments_.empty() ? std::nullopt : as_moment(trimmed(text));
  return moment && std::ranges::any_of(moments_, [&](const Moment& listed) {
           return moment->compare(listed) == 0;
         });
}

/// Returns nothing for a missing value.
std::optional<int> WhereClause::order_of_value(std::string_view text, const Layout& layout,
                                               DecimalMark mark) const {
  if (number_) {
    const std::optional<double> number = parse_optional_number(text, mark, column_);
    if (!number) return std::nullopt;
    const auto integer =
        integer_ && std::abs(*number) >= 0x1p53 ? as_wide_integer(trimmed(text)) : std::nullopt;
    return integer ? order_of(*integer, *integer_) : order_of(*number, *number_);
  }
  if (!layout.verbatim) text = trimmed(text);
  if (text.empty()) return std::nullopt;
  if (!moment_ || layout.verbatim) return text.compare(values_.front());
  if (const std::optional<Moment> moment = take_moment(text)) return moment->compare(*moment_);
  if (is_word_for_missing(text)) return std::nullopt;
  throw BadRecord(fmt::format("column {}: the value {} is not a date such as 2026-01-31",
                              quote(column_), quote(text)));
}

bool WhereClause::may_equal(const std::string& value, const ValueRange& range) const {
  const std::string_view spelled = plain_spelling(value, {});
  if (spelled.empty()) return true;
  if (range.order != ValueRange::Order::numbers) {
    // A value in another of the usual letter cases must be seen too, since it is refused.
    const std::string lower = lower_case(spelled);
    std::string upper = lower;
    for (char& byte : upper)
      byte = byte >= 'a' && byte <= 'z' ? static_cast<char>(byte - 'a' + 'A') : byte;
    const std::string capitalised = upper.front() + lower.substr(1);
    return std::ranges::any_of(std::array<std::string_view, 4>{spelled, lower, capitalised, upper},
                               [&](std::string_view text) {
                                 // A stored value may go on with spaces or a fraction of zeros, and
                                 // still be equal.
                                 return range.highest >= text &&
                                        (range.lowest <= text || range.lowest.starts_with(text));
                               });
  }
  const std::optional<double> number = as_number(spelled);
  return !number || (as_number(range.lowest) <= number && number <= as_number(range.highest));
}

bool WhereClause::may_have_moment(const ValueRange& range) const {
  const std::optional<Moment> first = as_moment(range.lowest);
  const std::optional<Moment> last = as_moment(range.highest);
  const bool is_in_order =
      range.order == ValueRange::Order::moments || range.lowest == range.highest;
  if (!first || !last || !is_in_order) return true;
  if (moment_)
    return accepts_order(first->compare(*moment_)) || accepts_order(last->compare(*moment_));
  return moments_.size() < values_.size() ||
         std::ranges::any_of(moments_, [&](const Moment& listed) {
           return first->compare(listed) <= 0 && last->compare(listed) >= 0;
         });
}

bool WhereClause::may_hold(const ValueRange& range) const {
  const bool is_numeric = range.order == ValueRange::Order::numbers;
  // The order of the stored values says nothing of values that are compared without their spaces.
  const bool is_usable =
      is_numeric ? as_number(range.lowest) && as_number(range.highest)
                 : !range.lowest.empty() && static_cast<uint8_t>(range.lowest.front()) > ' ';
  if (!is_usable || pattern_ || operator_ == Operator::unequal) return true;
  if (moment_ || !moments_.empty()) return may_have_moment(range);
  if (operator_ == Operator::equal) {
    return (!is_numeric && !fractions_.empty()) ||
           std::ranges::any_of(values_,
                               [&](const std::string& value) { return may_equal(value, range); });
  }
  if (number_.has_value() != is_numeric) return true;
  // An extreme that equals the value counts as a hit, since large numbers are rounded.
  const bool wants_high = accepts_order(1);
  if (number_)
    return wants_high ? as_number(range.highest) >= number_ : as_number(range.lowest) <= number_;
  const std::string& value = values_.front();
  return wants_high
             ? range.highest >= value
             : trimmed(range.lowest) <= value || std::ranges::any_of(range.lowest, [](char byte) {
                 return static_cast<uint8_t>(byte) < ' ';
               });
}

}  // namespace ladle
