#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/context.hpp"

namespace ladle::remote {

/// One reply to ListObjectsV2.
struct ListingPage {
  std::vector<std::string> keys;
  /// Empty on the last page.
  std::string continuation;

  /// Empty unless it is a whole listing.
  static std::optional<ListingPage> parse(std::string_view xml);
};

/// Whether it is an S3 name that stands for many objects: a bucket, a folder or a pattern.
bool needs_listing(const std::filesystem::path& location);

struct ListedObject {
  std::string location;
  /// It lies in the folder at any depth, matches the pattern, or lies in a folder that does. `*`
  /// matches within a name, and `**` across names.
  bool is_match;
  size_t fixed_size;

  /// What follows the last folder that was spelled out.
  std::string_view open_part() const { return std::string_view(location).substr(fixed_size); }
};

/// All that begin as `location` does up to its first `*`, in bytewise order.
std::vector<ListedObject> list_objects(const std::filesystem::path& location,
                                       const InputOptions& options, Context& context);

/// The keys that one request gives, of those that begin as `location` does.
std::vector<std::string> first_keys_under(const std::string& location, const InputOptions& options,
                                          Context& context);

}  // namespace ladle::remote
