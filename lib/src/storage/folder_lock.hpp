#pragma once

#include <filesystem>

#include "storage/file.hpp"
#include "storage/signals_deferred.hpp"

namespace ladle {

/// While it lives, no other FolderLock holds that folder, in any process. It is a lock on a hidden
/// file there, which is removed again. The folder itself is not locked, since a script that runs
/// ladle may hold that lock. On a file system without locks it does nothing.
class FolderLock {
 public:
  /// Waits for its turn. Throws IoError.
  FolderLock(const std::filesystem::path& folder, FileSystem& system);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  SignalsDeferred deferred_;  // A signal would leave the file behind.
  std::filesystem::path path_;
  File file_;
};

}  // namespace ladle
