#pragma once

#include <filesystem>

#include "storage/file.hpp"
#include "storage/signals_deferred.hpp"

namespace ladle {

/// An exclusive lock on a folder, across all processes. It locks a hidden file in the folder, and
/// the destructor removes that file. The folder itself is not locked, since a script that runs
/// ladle may hold that lock. On a file system without locks, this class does nothing.
class FolderLock {
 public:
  /// Waits until the lock is free. Throws IoError.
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
