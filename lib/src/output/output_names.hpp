#pragma once

#include <filesystem>
#include <string_view>

#include "readers/common_header.hpp"

// Checks that an output's name matches its content. Each check throws UsageError.

namespace ladle {

constexpr std::string_view kMateMark = "{mate}";

/// Refuses a file name that still contains "{}" or "{mate}".
void check_marks_are_filled(std::string_view name);

/// Whether the suffix names a format that ladle cannot write from text.
bool is_foreign_suffix(std::string_view suffix);

/// Whether the records can go into a file of that name as they are.
bool fits_output_name(const std::filesystem::path& path, const CommonHeader& header);

/// Refuses a name whose suffix implies a different format from that of the records under `header`.
void check_output_name(const std::filesystem::path& path, const CommonHeader& header);

/// Returns null unless records of that format are compressed under that name.
const Codec* codec_of_output(const std::filesystem::path& path, const RecordFormat& format);

}  // namespace ladle
