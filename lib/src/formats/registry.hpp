#pragma once

#include <string_view>
#include <vector>

#include "formats/record_format.hpp"

namespace ladle {

/// Those of formats.def, in its order.
const std::vector<const RecordFormat*>& all_formats();

/// The format that has such a suffix as ".csv" for its own. Null if there is none.
const RecordFormat* format_of_suffix(std::string_view suffix);

/// Null for `automatic`. Throws UsageError for a value that stands for no format.
const RecordFormat* format_of(Format format);

/// What --format takes. The place of a name is the value of its Format, so "auto" is first.
std::vector<std::string_view> format_names();

}  // namespace ladle
