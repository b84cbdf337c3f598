#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"

namespace ladle {

/// Prepares a user's text for a message: escapes it, puts it in quotes, and shortens it if long.
std::string quote(std::string_view text);

/// Returns the index of `name` in `names`. Throws UsageError if it is not there.
size_t parse_choice(std::string_view name, const std::vector<std::string_view>& names);

/// Parses a number as `parse_number` does, with an optional "b" or "bp" after it, as in "4.6Mbp".
/// Throws UsageError.
uint64_t parse_bases(std::string_view text);

/// Reads a number of 0 or more, perhaps followed by "x": "30x", "0.5". Throws UsageError.
double parse_coverage(std::string_view text);

/// "1,234,567".
std::string with_commas(uint64_t number);

/// "1 record", "1,000 records".
std::string counted(uint64_t number, std::string_view noun);

/// "812 B", "4.0 KiB", "1.9 GiB".
std::string readable_size(uint64_t bytes);

/// Returns `text` without the spaces, tabs and line ends at either end.
std::string_view trimmed(std::string_view text);

/// Returns the parts between the separators, including empty parts.
std::vector<std::string> split_at(char separator, std::string_view text);

/// Whether `word` is in `list`, whose words are separated by spaces.
bool is_among(std::string_view word, std::string_view list);

/// Converts the ASCII letters to lower case.
std::string lower_case(std::string_view text);

}  // namespace ladle
