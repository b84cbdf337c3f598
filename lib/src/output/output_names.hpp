#pragma once

#include <filesystem>
#include <string_view>

#include "readers/common_header.hpp"

// An output is what its name says. Each check throws UsageError.

namespace ladle {

constexpr std::string_view kMateMark = "{mate}";

/// Refuses the name of a file that still has "{}" or "{mate}" in it.
void check_marks_are_filled(std::string_view name);

/// Whether a name with that suffix promises a format that ladle cannot write from text.
bool is_foreign_suffix(std::string_view suffix);

/// Refuses a name that promises another format than the records under `header` have.
void check_output_name(const std::filesystem::path& path, const CommonHeader& header);

}  // namespace ladle
