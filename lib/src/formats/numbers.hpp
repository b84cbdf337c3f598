#pragma once

#include <optional>
#include <string_view>

// Numbers as people write them: 1011.75, 1,011.75 and 1.011,75.

namespace ladle {

/// What is known about a column's decimal mark. It matters only for an ambiguous number such as
/// 1,011.
enum class DecimalMark : char {
  /// The data does not show the mark. 1.011 is then read as a fraction, and 1,011 is refused.
  likely_point,
  /// The data does not show the mark, but semicolons separate the fields. 1,011 is then read as a
  /// fraction, and 1.011 is refused.
  likely_comma,
  point,
  comma
};

/// Returns the decimal mark that `text` has or implies, if `text` is a number under only one of the
/// two conventions.
std::optional<DecimalMark> mark_shown_by(std::string_view text);

/// Returns nullopt unless `text` is a number under either convention. If it is a number under both,
/// `mark` decides.
std::optional<double> read_number(std::string_view text, DecimalMark mark);

/// Quickly parses up to 15 bytes of digits with an optional point. Returns NaN for any other text.
double parse_short_decimal(std::string_view text);

/// Whether `text` is empty, or a word such as NA that stands for a missing number or date.
bool is_word_for_missing(std::string_view text);

/// Reads any number of a column. Returns nothing for an empty value, or a word for a missing one
/// such as NA. Throws BadRecord for other text.
std::optional<double> parse_optional_number(std::string_view text, DecimalMark mark,
                                            std::string_view column);

/// Parses a finite number of zero or more. Otherwise throws BadRecord, whose message names `column`
/// and calls the number `noun`.
double parse_weight(std::string_view text, DecimalMark mark, std::string_view column,
                    std::string_view noun = "weight");

}  // namespace ladle
