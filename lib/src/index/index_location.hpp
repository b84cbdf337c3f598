#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "scan/input.hpp"

namespace ladle {

constexpr std::string_view kIndexSuffix = ".ladle";

/// The location of an index, which can be opened any number of times.
struct IndexPlace {
  std::filesystem::path path;
  /// Null if the index is a local file.
  std::shared_ptr<const ByteSource> remote = nullptr;

  explicit operator bool() const { return !path.empty(); }
  std::unique_ptr<RangeReader> open(const Input& input, Context& context) const;
  /// Whether this process could replace the index with a new one.
  bool can_be_replaced() const;
  /// Returns 0 if the modification time is unknown.
  uint64_t modified_ns() const;
};

/// Returns the path for a new index. In order of preference, that is the path in the options, a
/// path in $LADLE_INDEX_DIR, or a path beside a local file. Throws UsageError if the input has no
/// such path, or cannot be read twice.
std::filesystem::path new_index_path(const Input& input);

/// Returns the paths where the input's index may be, in the order in which they are tried.
std::vector<std::filesystem::path> index_paths(const Input& input);

/// Returns an empty IndexPlace if there is no file at `path`.
IndexPlace find_index(const std::filesystem::path& path, const Input& input, Context& context);

/// Returns the place of an index that this job has just written.
IndexPlace place_of_new_index(const std::filesystem::path& path, const Input& input,
                              Context& context);

}  // namespace ladle
