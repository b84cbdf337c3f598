#include "storage/permissions.hpp"

#include <linux/limits.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>

namespace ladle {
namespace {

constexpr const char* kAccessList = "system.posix_acl_access";

bool means_no_list(int error) {
  return error == ENODATA || error == EOPNOTSUPP;
}

/// An empty `list` removes the file's list, which a new file may have inherited from its folder.
bool set_access_list(int descriptor, const std::string& list) {
  if (list.empty()) return fremovexattr(descriptor, kAccessList) == 0 || means_no_list(errno);
  return fsetxattr(descriptor, kAccessList, list.data(), list.size(), 0) == 0;
}

}  // namespace

Permissions Permissions::of(const std::filesystem::path& path, const FileStatus& status) {
  Permissions permissions{status.owner, status.group, status.mode & ACCESSPERMS};
  std::string list(XATTR_SIZE_MAX, '\0');
  const ssize_t size = getxattr(path.c_str(), kAccessList, list.data(), list.size());
  if (size >= 0) {
    permissions.access_list = list.substr(0, static_cast<size_t>(size));
  } else if (!means_no_list(errno)) {
    permissions.mode &= S_IRWXU;
  }
  return permissions;
}

void Permissions::give_to(const File& file) const {
  const int descriptor = file.descriptor();
  mode_t granted = mode;
  const bool has_group = fchown(descriptor, owner, group) == 0 ||
                         fchown(descriptor, static_cast<uid_t>(-1), group) == 0;
  if (!has_group) granted &= ~mode_t{S_IRWXG};
  // A list can also deny access. If it cannot be set, only the owner can safely be given access.
  if (!set_access_list(descriptor, access_list)) granted &= S_IRWXU;
  fchmod(descriptor, granted);  // File systems without permissions refuse this, harmlessly.
}

}  // namespace ladle
