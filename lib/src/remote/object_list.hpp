#pragma once

#include "storage/store.hpp"

// Lists S3 objects, through the functions that a Store needs.

namespace ladle {

/// Whether the name is that of a bucket, a folder or a pattern.
bool needs_listing(const Location& location);

/// Visits all objects whose names begin with the part of `location` before its first `*`. It holds
/// one page of the listing at a time. In a pattern, `*` matches within one path component and `**`
/// across components. An object also matches if it lies in a folder that matches. Throws InputError
/// if the listing is empty or does not end.
void list_objects(const Location& location, const InputOptions& options, Context& context,
                  const FolderVisitor& visitor);

std::vector<std::string> first_keys_under(const std::string& location, const InputOptions& options,
                                          Context& context);

/// Returns the locations of all objects that begin with `location`.
std::vector<std::string> objects_with_prefix(const std::string& location, Context& context);

}  // namespace ladle
