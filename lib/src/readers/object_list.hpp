#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "storage/context.hpp"

// The objects that a folder or a pattern in S3 stands for.

namespace ladle {

/// Whether it is an S3 name that stands for many objects: a bucket, a folder or a pattern.
bool needs_listing(const std::filesystem::path& location);

struct ListedObject {
  std::string location;
  /// It lies in the folder at any depth, matches the pattern, or lies in a folder that does. `*`
  /// matches within a name, and `**` across names.
  bool is_match;
  /// How much of the location names the last folder that was spelled out, with its slash.
  size_t folder_size;
};

/// Visits all that begin as `location` does up to its first `*`, and holds one page of them at a
/// time. Not all stores list in order, or each object once. Throws InputError for a listing that
/// does not end.
void list_objects(const std::filesystem::path& location, const InputOptions& options,
                  Context& context, const std::function<void(const ListedObject&)>& visit);

/// The keys that one request gives, of those that begin as `location` does.
std::vector<std::string> first_keys_under(const std::string& location, const InputOptions& options,
                                          Context& context);

}  // namespace ladle
