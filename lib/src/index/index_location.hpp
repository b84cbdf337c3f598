#pragma once

#include <filesystem>
#include <optional>

#include "scan/input.hpp"

namespace ladle {

constexpr std::string_view kIndexSuffix = ".ladle";

/// Where a new index goes: the path in the options, else into $LADLE_INDEX_DIR, else beside the
/// file. Throws UsageError for an input that has no name or cannot be read twice.
std::filesystem::path new_index_path(const Input& input);

/// The first of those places that holds a file.
std::optional<std::filesystem::path> existing_index_path(const Input& input);

}  // namespace ladle
