#pragma once

#include "storage/store.hpp"

// The listings of S3, in the form that a Store gives them.

namespace ladle {

/// Whether the name is that of a bucket, a folder or a pattern.
bool needs_listing(const Location& location);

/// Visits all objects that begin as `location` does up to its first `*`, and holds one page of them
/// at a time. In a pattern, `*` matches within a name and `**` across names. An object also matches
/// if it lies in a folder that does. Throws InputError for a listing that is empty or does not end.
void list_objects(const Location& location, const InputOptions& options, Context& context,
                  const FolderVisitor& visitor);

std::vector<std::string> first_keys_under(const std::string& location, const InputOptions& options,
                                          Context& context);

}  // namespace ladle
