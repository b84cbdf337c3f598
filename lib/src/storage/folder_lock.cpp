#include "storage/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "ladle/ladle.hpp"

namespace ladle {

FolderLock::FolderLock(const std::filesystem::path& folder, FileSystem& system)
    : path_(folder / ".ladle-lock") {
  const std::string name = printable(path_.native());
  const auto open = [&](int flags) {
    return retrying([&] { return system.open(path_.c_str(), flags | O_CREAT | O_NOFOLLOW, 0666); });
  };
  while (true) {
    int descriptor = open(O_RDWR);  // NFS locks only a file that is open for writing.
    // The file belongs to another user.
    if (descriptor < 0 && errno == EACCES) descriptor = open(O_RDONLY);
    if (descriptor < 0) throw_io_error(name, "create", errno);
    file_ = File(system, descriptor, name);
    if (retrying([&] { return flock(descriptor, LOCK_EX); }) != 0) return;
    // The previous holder may have removed the file, and a third job may have created a new one.
    // The lock counts only if the name still refers to the file that was locked.
    const std::optional<FileStatus> named = FileStatus::of(path_);
    if (named && named->is_same_file(file_.status())) return;
  }
}

FolderLock::~FolderLock() {
  unlink(path_.c_str());
}

}  // namespace ladle
