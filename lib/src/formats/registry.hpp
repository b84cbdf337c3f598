#pragma once

#include <string_view>
#include <vector>

namespace ladle {

/// "auto", then every format: name i is that of `static_cast<Format>(i)`. There may be more names
/// than enumerators.
std::vector<std::string_view> format_names();

}  // namespace ladle
