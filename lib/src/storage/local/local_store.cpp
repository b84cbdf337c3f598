#include "ladle/ladle.hpp"
#include "storage/local/local_source.hpp"
#include "storage/local/output_file.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

bool is_local_folder(const Location& location) {
  std::error_code unknown;
  return location != "-" && fs::is_directory(location, unknown);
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

void list_local_folder(const Location& folder, const InputOptions& /*options*/, Context& context,
                       const FolderVisitor& visitor) {
  walk(folder, (folder / "").native().size(), context, visitor);
}

std::unique_ptr<ByteSink> create_local_file(const Location& file, const Resources& resources) {
  return std::make_unique<OutputFile>(resources.system(), file);
}

}  // namespace

constexpr Store kLocalStore{.schemes = "",
                            .open = open_local_source,
                            .create = create_local_file,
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
