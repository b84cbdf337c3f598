#pragma once

#include <optional>
#include <string_view>

// Numbers as people write them: 1011.75, 1,011.75 and 1.011,75.

namespace ladle {

/// What is known of a column's decimal mark. It matters only for a number such as 1,011.
enum class DecimalMark : char {
  /// Nothing shows it. 1.011 then has a fraction, and 1,011 is refused.
  likely_point,
  /// Nothing shows it, but semicolons separate the fields: the other way round.
  likely_comma,
  point,
  comma
};

/// The mark that `text` has or implies, if it is a number by one convention only.
std::optional<DecimalMark> mark_shown_by(std::string_view text);

/// Empty unless it is a number by either convention. If it is one by both, `mark` decides.
std::optional<double> read_number(std::string_view text, DecimalMark mark);

/// A finite number of zero or more. Throws BadRecord, which names `column`, and calls the number
/// `noun`.
double parse_weight(std::string_view text, DecimalMark mark, std::string_view column,
                    std::string_view noun = "weight");

}  // namespace ladle
