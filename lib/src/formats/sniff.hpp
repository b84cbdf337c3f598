#pragma once

#include <filesystem>

#include "formats/record_format.hpp"

namespace ladle {

/// Returns the suffix of `path` in lower case, ignoring compression suffixes: see Sniffing::suffix.
std::string content_suffix(const std::filesystem::path& path);

/// Determines whatever the options leave open, from the input's name and head. Consumes no input.
void sniff(Sniffing& input);

}  // namespace ladle
