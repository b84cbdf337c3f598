#include "readers/managed_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/url.hpp"
#include "ladle/error.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

struct TableLog {
  std::string_view kind;
  /// The log's folder, relative to the table's folder.
  std::string_view folder;
  /// At least one name in the log's folder has this ending.
  std::string_view ending = "";
};

constexpr std::array<TableLog, 4> kTableLogs = {
    {{"a Delta table", "_delta_log/"},
     {"a Hudi table", ".hoodie/"},
     {"an Iceberg table", "metadata/", ".metadata.json"},
     {"a Spark stream", "_spark_metadata/"}}};

std::string_view kind_of_local_folder(const std::string& folder) {
  for (const TableLog& log : kTableLogs) {
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder + std::string(log.folder), error), end;
         !error; entry.increment(error)) {
      if (log.ending.empty()) return log.kind;
      if (entry == end) break;
      if (entry->path().native().ends_with(log.ending)) return log.kind;
    }
  }
  return {};
}

/// Whether a table's writer may have made this folder: "year=2026", "07", "data" or Delta's "a1".
bool is_inner_folder(std::string_view name) {
  return name.find('=') != std::string_view::npos || name == "data" || name.size() <= 2 ||
         name.find_first_not_of("0123456789-") == std::string_view::npos;
}

}  // namespace

void ManagedTables::note_object(const std::string& location) {
  for (const TableLog& log : kTableLogs) {
    const size_t at = location.rfind(fmt::format("/{}", log.folder));
    if (at != std::string::npos && location.ends_with(log.ending)) {
      kinds_[location.substr(0, at + 1)] = log.kind;
    }
  }
}

void ManagedTables::note_listed(const std::filesystem::path& pattern) {
  listed_prefixes_.push_back(pattern.native().substr(0, pattern.native().find('*')));
}

void ManagedTables::refuse_if_within(const std::filesystem::path& file) {
  const bool is_object = !store_of(file).is_local();
  if (is_object && store_of(file).first_names == nullptr) return;  // HTTP has no folders.
  std::error_code unknown;
  const bool is_link = !is_object && std::filesystem::is_symlink(file, unknown);
  if (!is_link && std::exchange(last_folder_, file.parent_path()) == file.parent_path()) return;

  std::string folder = is_object ? file : std::filesystem::canonical(file, unknown);
  const size_t top = is_object ? folder.find("://") + 3 : 0;
  // In S3, checking a folder costs requests. So requests are sent only while the folders below
  // could be a table's inner folders.
  bool may_be_inside = true;
  for (size_t slash = 0; (slash = folder.rfind('/')) != std::string::npos && slash >= top;) {
    folder.resize(slash);
    const std::string_view name = std::string_view(folder).substr(folder.rfind('/') + 1);
    const bool may_be_top = may_be_inside && name.find('=') == std::string_view::npos;
    may_be_inside &= is_inner_folder(name);
    const std::string_view kind = kind_of(folder + '/', may_be_top);
    if (kind.empty()) continue;
    throw InputError(fmt::format(
        "{} belongs to {}, {}, whose files may hold deleted or uncommitted rows; export the table "
        "with its own reader, or give --allow raw-table to read the files as they are",
        name_of_location(file), kind, name_of_location(folder + '/')));
  }
}

std::string_view ManagedTables::kind_of(const std::string& folder, bool may_send_requests) {
  if (const auto known = kinds_.find(folder); known != kinds_.end()) return known->second;
  if (store_of(folder).is_local()) return kinds_[folder] = kind_of_local_folder(folder);
  const bool was_listed = std::ranges::any_of(
      listed_prefixes_, [&](const std::string& prefix) { return folder.starts_with(prefix); });
  if (was_listed || !may_send_requests) return {};
  return kinds_[folder] = ask_store(folder);
}

std::string_view ManagedTables::ask_store(const std::string& folder) const {
  try {
    for (const TableLog& log : kTableLogs) {
      const std::vector<std::string> keys =
          store_of(folder).first_names(folder + std::string(log.folder), options_, context_);
      if (std::ranges::any_of(keys, [&](const auto& key) { return key.ends_with(log.ending); })) {
        return log.kind;
      }
    }
  } catch (const IoError&) {
    // The user may have permission to read an object but not to list its folder. Any other error
    // will occur again when the object is read.
  }
  return {};
}

}  // namespace ladle
