#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "storage/context.hpp"

namespace ladle {

/// Finds the files that belong to a Delta, Iceberg or Hudi table, or to a Spark stream. A log
/// beside such files says which of their rows count, and ladle does not read it.
class ManagedTables {
 public:
  ManagedTables(const InputOptions& options, Context& context)
      : options_(options), context_(context) {}

  /// Takes an object of a listing.
  void note_object(const std::string& location);
  /// Says that all objects of that folder or pattern were noted, which spares requests about them.
  void note_listed(const std::filesystem::path& pattern);

  /// Throws InputError if a folder above the file holds such a log.
  void refuse_if_within(const std::filesystem::path& file);

 private:
  /// "a Delta table" and so on; empty for an ordinary folder. `folder` ends with a slash.
  std::string_view kind_of(const std::string& folder, bool may_send_requests);
  std::string_view ask_store(const std::string& folder) const;

  const InputOptions& options_;
  Context& context_;
  std::map<std::string, std::string_view> kinds_;
  std::vector<std::string> listed_prefixes_;
  std::filesystem::path last_folder_ = "/.";
};

}  // namespace ladle
