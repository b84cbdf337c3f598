#include "storage/output_target.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "ladle/ladle.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

/// Where writing to `path` leads, even through a link to a file that does not exist yet. Empty for
/// the likes of /dev/stdout, which stand for an open descriptor and not for a name.
fs::path resolve(const fs::path& path, const std::string& name) {
  constexpr int kMaxLinks = 40;
  std::error_code error;
  fs::path current = fs::absolute(path, error);
  for (int links = 0; !error; ++links) {
    const fs::path folder = fs::canonical(current.parent_path(), error);
    if (error) break;
    if (folder.native().starts_with("/proc/")) return {};
    current = folder / current.filename();
    std::error_code not_a_link;
    const fs::path destination = fs::read_symlink(current, not_a_link);
    if (not_a_link) return current;
    if (links == kMaxLinks) throw_io_error(name, "create", ELOOP);
    current = folder / destination;
  }
  throw_io_error(name, "create", error.value());
}

}  // namespace

OutputTarget::OutputTarget(const fs::path& path, Protection protection)
    : name_(printable(path.native())), existing_(FileStatus::of(path)) {
  if (path.empty()) throw UsageError("an output's name is empty");
  if (existing_ && S_ISDIR(existing_->mode)) throw_io_error(name_, "write", EISDIR);
  if (!existing_ || existing_->is_regular()) path_ = resolve(path, name_);
  // A rename would get past a write-protected file; the shell's > would not.
  if (is_replaced() && existing_ && protection == Protection::respect &&
      faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0) {
    throw_io_error(name_, "write", errno);
  }
}

OutputTarget::OutputTarget(int descriptor)
    : name_(descriptor == STDOUT_FILENO ? "standard output"
                                        : "descriptor " + std::to_string(descriptor)),
      existing_(FileStatus::of(descriptor)) {}

bool OutputTarget::overwrites(const FileStatus& file) const {
  return existing_ && existing_->is_regular() && existing_->is_same_file(file);
}

bool OutputTarget::collides_with(const OutputTarget& other) const {
  // Two descriptors on one file are the caller's own doing, as with 2>&1.
  if (!is_replaced() && !other.is_replaced()) return false;
  return (is_replaced() && path_ == other.path_) ||
         (other.existing_ && overwrites(*other.existing_));
}

}  // namespace ladle
