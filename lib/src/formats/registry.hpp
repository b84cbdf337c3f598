#pragma once

#include <string_view>
#include <vector>

#include "formats/record_format.hpp"

namespace ladle {

/// Returns the formats in the order of formats.def.
const std::vector<const RecordFormat*>& all_formats();

/// Returns the format that lists `suffix`, such as ".csv", among its suffixes, or null if none
/// does.
const RecordFormat* format_of_suffix(std::string_view suffix);

/// Returns null for `automatic`. Throws UsageError for a value that stands for no format.
const RecordFormat* format_of(Format format);

/// Returns the names that --format takes. The index of a name is the value of its Format, so "auto"
/// is first.
std::vector<std::string_view> format_names();

}  // namespace ladle
