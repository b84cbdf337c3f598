#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "storage/context.hpp"

namespace ladle {

/// Detects files that belong to a Delta, Iceberg or Hudi table, or to a Spark stream. Such a table
/// has a log that says which rows of its files are valid, and ladle does not read that log.
class ManagedTables {
 public:
  ManagedTables(const InputOptions& options, Context& context)
      : options_(options), context_(context) {}

  /// Takes note of one object of a remote listing.
  void note_object(const std::string& location);
  /// Declares that `note_object` has seen every object of this folder or pattern. No requests are
  /// then needed to look for logs there.
  void note_listed(const std::filesystem::path& pattern);

  /// Throws InputError if a folder above the file holds a table's log.
  void refuse_if_within(const std::filesystem::path& file);

 private:
  /// Returns a description such as "a Delta table", or an empty string for an ordinary folder.
  /// `folder` must end with a slash.
  std::string_view kind_of(const std::string& folder, bool may_send_requests);
  std::string_view ask_store(const std::string& folder) const;

  const InputOptions& options_;
  Context& context_;
  std::map<std::string, std::string_view> kinds_;
  std::vector<std::string> listed_prefixes_;
  std::filesystem::path last_folder_ = "/.";
};

}  // namespace ladle
