#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "scan/input.hpp"

namespace ladle {

constexpr std::string_view kIndexSuffix = ".ladle";

/// An index that may be opened again and again.
struct IndexPlace {
  std::filesystem::path path;
  /// Set unless the index is a local file.
  std::shared_ptr<const ByteSource> remote = nullptr;

  explicit operator bool() const { return !path.empty(); }
  std::unique_ptr<RangeReader> open(const Input& input, Context& context) const;
  /// Whether this process could put a new index in its place.
  bool can_be_replaced() const;
  /// 0 if it is not known.
  uint64_t modified_ns() const;
};

/// Where a new index goes: the path in the options, else into $LADLE_INDEX_DIR, else beside a local
/// file. Throws UsageError for an input that has no such place or cannot be read twice.
std::filesystem::path new_index_path(const Input& input);

/// The places where its index may be, in the order in which they are tried.
std::vector<std::filesystem::path> index_paths(const Input& input);

/// Empty if there is no file at `path`.
IndexPlace find_index(const std::filesystem::path& path, const Input& input, Context& context);

}  // namespace ladle
