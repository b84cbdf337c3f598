#pragma once

#include <filesystem>
#include <string>

#include "storage/file.hpp"

namespace ladle {

/// A file's owner, group and access rights.
struct Permissions {
  uid_t owner = 0;
  gid_t group = 0;
  /// With an access control list, the group bits are the list's mask, which limits what any entry
  /// grants.
  mode_t mode = 0;
  /// The POSIX access control list, as the kernel encodes it; empty if there is none.
  std::string access_list;

  /// `status` is that of the file at `path`.
  static Permissions of(const std::filesystem::path& path, const FileStatus& status);

  /// Applies the permissions to `file`. If some cannot be applied, `file` ends up accessible to
  /// fewer people, never to more.
  void give_to(const File& file) const;
};

}  // namespace ladle
