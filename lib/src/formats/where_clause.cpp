#include "formats/where_clause.hpp"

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
  if ((list.starts_with('(') && list.ends_with(')')) ||
      (list.starts_with('[') && list.ends_with(']'))) {
    list = list.substr(1, list.size() - 2);
  }
  std::vector<std::string> items;
  for (size_t comma = 0; comma != std::string_view::npos; list.remove_prefix(comma + 1)) {
    list = trimmed(list);
    comma = list.find(',', quoted_length(list));
    items.push_back(unquoted(trimmed(list.substr(0, comma))));
  }
  return items;
}

/// Whether a value goes on with a second condition, as in `pos and month=1`.
bool has_second_condition(std::string_view value) {
  static const RE2 joint(R"((?is)(?:\s(?:and|or|&|\|)\s|&&|\|\|).*(?:[=<>~]|\sin\s))", RE2::Latin1);
  return !is_quoted(value) && RE2::PartialMatch({value.data(), value.size()}, joint);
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
  if (has_second_condition(value) || (is_ordering && !is_quoted(value) &&
                                      value.find_first_of("<>", 1) != std::string_view::npos)) {
    refuse_clause(text,
                  "it takes one condition; repeat --where for 'and', use 'in' or ~ for 'or', or "
                  "put the value in quotes");
  }
  if (!is_search && !is_list && value.find_first_of("=<>~") == 0) refuse_clause(text, kForm);
  if (is_ordering && value.empty()) refuse_clause(text, kForm);

  values_ = is_list ? parse_list(value) : std::vector{unquoted(value)};
  if (is_search) pattern_ = compile_pattern(values_.front(), "--where");
  if (!is_ordering) return;
  number_ = as_number(values_.front());
  integer_ = as_integer(values_.front());
  if (!number_ && read_number(values_.front(), DecimalMark::point)) {
    refuse_clause(text, "write a number with a decimal point, and without separators");
  }
  if (!number_) return;
  double& bound = accepts_order(1) ? lowest_ : highest_;
  bound = accepts_order(0) ? *number_ : std::nextafter(*number_, -bound);
}

WhereClause WhereClause::searching(const std::string& pattern) {
  WhereClause clause;
  clause.operator_ = Operator::matches;
  clause.pattern_ = compile_pattern(pattern, "--match");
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
  if (operator_ == Operator::equal || operator_ == Operator::unequal) {
    const std::string_view spelled = plain_spelling(text, layout);
    const bool is_listed = std::ranges::any_of(values_, [&](const std::string& listed) {
      return plain_spelling(listed, layout) == spelled;
    });
    return is_listed == (operator_ == Operator::equal);
  }
  if (!number_) {
    const std::string_view bytes = layout.verbatim ? text : trimmed(text);
    return !bytes.empty() && accepts_order(bytes.compare(values_.front()));
  }
  const std::optional<double> number = parse_optional_number(text, mark, column_);
  if (!number) return false;
  if (*number == *number_ && integer_ && std::abs(*number) >= 0x1p53) {
    if (const auto integer = as_integer(trimmed(text)))
      return accepts_order(order_of(*integer, *integer_));
  }
  return accepts_order(order_of(*number, *number_));
}

bool WhereClause::may_equal(const std::string& value, const ValueRange& range) const {
  const std::string_view spelled = plain_spelling(value, {});
  if (spelled.empty()) return true;
  // A stored value may go on with spaces or a fraction of zeros, and still be equal.
  if (!range.is_numeric)
    return range.highest >= spelled &&
           (range.lowest <= spelled || range.lowest.starts_with(spelled));
  const std::optional<double> number = as_number(spelled);
  return !number || (as_number(range.lowest) <= number && number <= as_number(range.highest));
}

bool WhereClause::may_hold(const ValueRange& range) const {
  // The order of the stored values says nothing of values that are compared without their spaces.
  const bool is_usable =
      range.is_numeric ? as_number(range.lowest) && as_number(range.highest)
                       : !range.lowest.empty() && static_cast<uint8_t>(range.lowest.front()) > ' ';
  if (!is_usable || pattern_ || operator_ == Operator::unequal) return true;
  if (operator_ == Operator::equal) {
    return std::ranges::any_of(values_,
                               [&](const std::string& value) { return may_equal(value, range); });
  }
  if (number_.has_value() != range.is_numeric) return true;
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
