#pragma once

#include <filesystem>

#include "formats/record_format.hpp"

namespace ladle {

/// For Sniffing::suffix.
std::string content_suffix(const std::filesystem::path& path);

/// Settles what the options leave open, from the input's name and head. Consumes nothing.
void sniff(Sniffing& input);

}  // namespace ladle
