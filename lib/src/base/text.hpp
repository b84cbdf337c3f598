#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"

namespace ladle {

/// Users' text for a message: escaped, in quotes, and shortened if long.
std::string quote(std::string_view text);

/// The place of `name` among `names`. Throws UsageError.
size_t parse_choice(std::string_view name, const std::vector<std::string_view>& names);

/// Reads what `parse_number` does, perhaps followed by "b" or "bp": "4.6Mbp". Throws UsageError.
uint64_t parse_bases(std::string_view text);

/// Reads a number of 0 or more, perhaps followed by "x": "30x", "0.5". Throws UsageError.
double parse_coverage(std::string_view text);

/// "1,234,567".
std::string with_commas(uint64_t number);

/// "1 record", "1,000 records".
std::string counted(uint64_t number, std::string_view noun);

/// "812 B", "4.0 KiB", "1.9 GiB".
std::string readable_size(uint64_t bytes);

/// Without spaces, tabs and line ends at either end.
std::string_view trimmed(std::string_view text);

/// What lies between the separators, empty parts too.
std::vector<std::string> split_at(char separator, std::string_view text);

/// Whether `word` is one of those that spaces separate in `list`.
bool is_among(std::string_view word, std::string_view list);

/// ASCII letters in lower case.
std::string lower_case(std::string_view text);

}  // namespace ladle
