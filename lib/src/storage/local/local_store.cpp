#include <fnmatch.h>

#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "storage/local/local_source.hpp"
#include "storage/local/output_file.hpp"
#include "storage/local/shared_writing.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

/// A name with a star is a pattern, unless a file has that very name.
bool is_pattern(const Location& location) {
  std::error_code unknown;
  return location.native().find('*') != std::string::npos &&
         location.native().find("://") == std::string::npos &&
         !fs::exists(fs::symlink_status(location, unknown));
}

bool is_local_folder(const Location& location) {
  std::error_code unknown;
  return location != "-" && (fs::is_directory(location, unknown) || is_pattern(location));
}

void walk(const fs::path& folder, size_t top_size, const Monitor& monitor,
          const FolderVisitor& visitor) {
  std::error_code error;
  std::vector<fs::path> subfolders;  // Entered later, so that one folder is open at a time.
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (visitor.is_hidden(*entry)) continue;
    std::error_code unknown;
    if (entry->is_directory(unknown)) {
      if (!entry->is_symlink(unknown)) subfolders.push_back(*entry);
    } else if (!entry->is_other(unknown)) {
      // A broken link is visited too, so that it causes an error and is not silently skipped.
      visitor.visit({entry->path(), top_size});
    }
  }
  if (error) throw_io_error(printable(folder.native()), "list", error.value());
  monitor.progress("opening", 0, 0);
  for (const fs::path& subfolder : subfolders) walk(subfolder, top_size, monitor, visitor);
}

/// As in S3, only the star is special.
bool matches_name(const std::string& pattern, const fs::path& name) {
  std::string escaped;
  for (const char byte : pattern)
    escaped.append(byte == '?' || byte == '[' || byte == '\\' ? 1 : 0, '\\') += byte;
  return fnmatch(escaped.c_str(), name.c_str(), 0) == 0;
}

/// Visits what the names of a pattern match below `path`. `**` stands for any number of folders.
void expand(const fs::path& path, std::span<const std::string> names, size_t top_size,
            const Monitor& monitor, const FolderVisitor& visitor) {
  std::error_code unknown;
  const fs::path here = path.empty() ? "." : path;
  if (names.empty()) {
    if (fs::is_directory(here, unknown)) return walk(here, top_size, monitor, visitor);
    if (fs::exists(fs::symlink_status(path, unknown)) && !fs::is_other(path, unknown))
      visitor.visit({path, top_size});
    return;
  }
  const std::string& name = names.front();
  if (name.find('*') == std::string::npos)
    return expand(path / name, names.subspan(1), top_size, monitor, visitor);
  if (name == "**" && names.size() > 1) expand(path, names.subspan(1), top_size, monitor, visitor);
  if (!fs::is_directory(here, unknown)) return;
  std::error_code error;
  std::vector<fs::path> matches;
  for (fs::directory_iterator entry(here, error), end; !error && entry != end;
       entry.increment(error)) {
    const bool is_folder = entry->is_directory(unknown) && !entry->is_symlink(unknown);
    const bool fits =
        name == "**" && names.size() > 1 ? is_folder : matches_name(name, entry->path().filename());
    if (fits && !visitor.is_hidden(*entry)) matches.push_back(path / entry->path().filename());
  }
  if (error) throw_io_error(printable(here.native()), "list", error.value());
  monitor.progress("opening", 0, 0);
  for (const fs::path& match : matches) {
    expand(match, names.subspan(name == "**" && names.size() > 1 ? 0 : 1), top_size, monitor,
           visitor);
  }
}

void list_local_folder(const Location& folder, const InputOptions& /*options*/, Context& context,
                       const FolderVisitor& visitor) {
  if (!is_pattern(folder)) return walk(folder, (folder / "").native().size(), context, visitor);
  const std::string& pattern = folder.native();
  const size_t top_size = pattern.rfind('/', pattern.find('*')) + 1;
  expand(pattern.substr(0, top_size), split_at('/', pattern.substr(top_size)), top_size, context,
         visitor);
}

/// It does not enter the folders that it finds.
std::vector<std::string> local_names_with_prefix(const std::string& prefix, Context& /*context*/) {
  const std::string folder = prefix.substr(0, prefix.rfind('/') + 1);
  std::vector<std::string> names;
  std::error_code error;  // A folder that is missing or cannot be listed shows no names.
  for (fs::directory_iterator entry(folder + ".", error), end; !error && entry != end;
       entry.increment(error)) {
    std::string name = folder + entry->path().filename().native();
    if (name.starts_with(prefix)) names.push_back(std::move(name));
  }
  return names;
}

std::unique_ptr<ByteSink> create_local_file(const Location& file, Context& context) {
  return std::make_unique<OutputFile>(context.system(), file);
}

}  // namespace

constexpr Store kLocalStore{.schemes = "",
                            .open = open_local_source,
                            .create = create_local_file,
                            .names_with_prefix = local_names_with_prefix,
                            .shared_writing = &kLocalSharedWriting,
                            .is_folder = is_local_folder,
                            .list = list_local_folder};

bool may_be_named_pipe(const fs::path& location) {
  return location != "-" && store_of(location).is_local() &&
         !location.native().starts_with("/dev/") && !location.native().starts_with("/proc/");
}

fs::path lasting_location(const fs::path& location) {
  if (!store_of(location).is_local()) return location;
  const std::optional<FileStatus> status = FileStatus::of(location);
  if (location == "-" || (status && !status->is_regular() && !S_ISBLK(status->mode))) {
    throw UsageError(printable(location.native()) + " can be read only once; open a file");
  }
  return fs::absolute(location);
}

}  // namespace ladle
