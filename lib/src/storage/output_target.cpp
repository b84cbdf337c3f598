#include "storage/output_target.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>

#include "ladle/ladle.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

bool is_in_proc(const fs::path& path) {
  return path.native().starts_with("/proc/");
}

/// Returns the path that a write to `path` would reach, even through a link to a file that does not
/// exist yet. It stops in /proc, whose links stand for open descriptors and not for names.
fs::path resolve(const fs::path& path, const std::string& name) {
  constexpr int kMaxLinks = 40;
  std::error_code error;
  fs::path current = fs::absolute(path, error);
  for (int links = 0; !error; ++links) {
    const fs::path folder = fs::canonical(current.parent_path(), error);
    if (error) break;
    current = folder / current.filename();
    if (is_in_proc(current)) return current;
    std::error_code not_a_link;
    const fs::path destination = fs::read_symlink(current, not_a_link);
    if (not_a_link) return current;
    if (links == kMaxLinks) throw_io_error(name, "create", ELOOP);
    current = folder / destination;
  }
  throw_io_error(name, "create", error.value());
}

/// Returns the descriptor of this process that a resolved path in /proc stands for, as that of
/// /dev/stdout does. Returns nothing unless the descriptor is open for writing.
std::optional<int> own_descriptor(const fs::path& path) {
  std::error_code no_proc;
  const std::string process = fs::canonical("/proc/self", no_proc).native() + "/";
  if (!path.native().starts_with(process) || path.parent_path().filename() != "fd") return {};
  const std::string digits = path.filename();
  int descriptor = -1;
  std::from_chars(digits.data(), digits.data() + digits.size(), descriptor);
  const int flags = fcntl(descriptor, F_GETFL);
  if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) return {};
  return descriptor;
}

bool is_mount_point(const fs::path& path) {
  struct statx status {};
  return statx(AT_FDCWD, path.c_str(), 0, 0, &status) == 0 &&
         (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
}

/// In a sticky folder such as /tmp, only the owner of a file or of the folder may remove or replace
/// the file.
bool is_held_by_sticky_folder(const fs::path& path, const FileStatus& file) {
  const auto folder = FileStatus::of(path.parent_path());
  const uid_t user = geteuid();
  return folder && (folder->mode & S_ISVTX) != 0 && user != 0 && user != file.owner &&
         user != folder->owner;
}

}  // namespace

OutputTarget::OutputTarget(const fs::path& path, Protection protection)
    : name_(printable(path.native())), existing_(FileStatus::of(path)) {
  if (path.empty()) throw UsageError("an output's name is empty");
  if (existing_ && S_ISDIR(existing_->mode)) throw_io_error(name_, "write", EISDIR);
  const fs::path resolved = resolve(path, name_);
  if (is_in_proc(resolved)) {
    if (existing_) descriptor_ = own_descriptor(resolved);
  } else if (!existing_ || existing_->is_regular()) {
    path_ = resolved;
    if (existing_) check_replaceable(protection);
  }
}

void OutputTarget::check_replaceable(Protection protection) const {
  // A rename could replace a write-protected file. Refuse that, as the shell's > does.
  if (protection == Protection::respect &&
      faccessat(AT_FDCWD, path_.c_str(), W_OK, AT_EACCESS) != 0) {
    throw_io_error(name_, "write", errno);
  }
  constexpr std::string_view kAdvice = "give another name, or redirect standard output with >";
  if (is_mount_point(path_)) {
    throw_io_error(name_, "replace a file that is mounted by itself", EBUSY, kAdvice);
  }
  if (is_held_by_sticky_folder(path_, *existing_)) {
    throw_io_error(name_, "replace another user's file in a sticky folder", EPERM, kAdvice);
  }
}

OutputTarget::OutputTarget(int descriptor)
    : name_(descriptor == STDOUT_FILENO ? "standard output"
                                        : "descriptor " + std::to_string(descriptor)),
      existing_(FileStatus::of(descriptor)),
      descriptor_(descriptor) {}

bool OutputTarget::overwrites(const FileStatus& file) const {
  return existing_ && existing_->shares_storage_with(file);
}

bool OutputTarget::collides_with(const OutputTarget& other) const {
  // If two descriptors lead to one file, the caller arranged that on purpose, as with 2>&1.
  if (!is_replaced() && !other.is_replaced()) return false;
  return (is_replaced() && path_ == other.path_) ||
         (other.existing_ && overwrites(*other.existing_));
}

}  // namespace ladle
