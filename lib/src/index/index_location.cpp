#include "index/index_location.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <cstdlib>
#include <vector>

#include "ladle/error.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

/// Files of one name in different folders must not share an index.
fs::path name_in_index_dir(const fs::path& file) {
  std::error_code error;
  fs::path full = fs::canonical(file, error);
  if (error) full = file;
  constexpr size_t kLongestStem = 200;
  return fmt::format("{}.{:016x}{}", full.filename().native().substr(0, kLongestStem),
                     XXH3_64bits(full.c_str(), full.native().size()), kIndexSuffix);
}

std::vector<fs::path> places_for(const Input& input) {
  const ByteSource& source = input.source();
  if (!source.can_seek()) return {};
  if (!input.options().index_file.empty()) return {input.options().index_file};
  const FileStatus* local = source.local_status();
  if (source.location().empty() || (local != nullptr && !local->is_regular())) return {};
  std::vector<fs::path> places;
  if (const char* folder = std::getenv("LADLE_INDEX_DIR"); folder != nullptr && *folder != '\0') {
    places.push_back(folder / name_in_index_dir(source.location()));
  }
  if (local != nullptr) places.emplace_back(source.location().native() + std::string(kIndexSuffix));
  return places;
}

}  // namespace

fs::path new_index_path(const Input& input) {
  const std::vector<fs::path> places = places_for(input);
  if (places.empty() && input.source().can_seek() && input.source().local_status() == nullptr) {
    throw UsageError(input.name() +
                     " has no place for an index; give --index or set LADLE_INDEX_DIR");
  }
  if (places.empty()) {
    throw UsageError(input.name() + " cannot be indexed: an index needs a named, regular file");
  }
  return places.front();
}

std::optional<fs::path> existing_index_path(const Input& input) {
  for (const fs::path& place : places_for(input)) {
    const auto status = FileStatus::of(place);
    if (status && status->is_regular()) return place;
  }
  return std::nullopt;
}

}  // namespace ladle
