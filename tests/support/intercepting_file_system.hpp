#pragma once

#include <fcntl.h>

#include <atomic>
#include <cerrno>
#include <functional>

#include "storage/file_system.hpp"

namespace ladle::test {

/// NFS has no unnamed files and no exchanging renames, and FAT no hard links either.
enum class DiskKind { local, nfs, fat };

/// Numbers every operation, and lets `before` decide its fate.
class InterceptingFileSystem : public FileSystem {
 public:
  /// Returns an errno to fail with, kShort, or 0 to let it pass.
  using Hook = std::function<int(uint64_t number)>;
  static constexpr int kShort = -1;

  explicit InterceptingFileSystem(Hook before, DiskKind kind = DiskKind::local)
      : before_(std::move(before)), kind_(kind) {}

  uint64_t operations() const { return operations_; }

  int open(const char* path, int flags, mode_t mode) override {
    if (kind_ != DiskKind::local && (flags & O_TMPFILE) == O_TMPFILE) return errno = EOPNOTSUPP, -1;
    const bool is_for_sync = (flags & O_TMPFILE) == O_DIRECTORY;
    return (is_for_sync ? fails_to_commit() : fails()) ? -1 : FileSystem::open(path, flags, mode);
  }
  int close(int descriptor) override {
    return FileSystem::close(descriptor) != 0 || fails() ? -1 : 0;
  }
  int fsync(int descriptor) override {
    return fails_to_commit() ? -1 : FileSystem::fsync(descriptor);
  }
  int link(int descriptor, const char* path) override {
    if (kind_ == DiskKind::fat) return errno = EPERM, -1;
    return fails_to_commit() ? -1 : FileSystem::link(descriptor, path);
  }
  int rename(const char* from, const char* to, unsigned flags) override {
    if (kind_ != DiskKind::local && flags != 0) return errno = EINVAL, -1;
    return fails_to_commit() ? -1 : FileSystem::rename(from, to, flags);
  }
  ssize_t read(int descriptor, char* data, size_t size) override {
    return fails(&size) ? -1 : FileSystem::read(descriptor, data, size);
  }
  ssize_t pread(int descriptor, char* data, size_t size, uint64_t offset, int flags) override {
    return fails(&size) ? -1 : FileSystem::pread(descriptor, data, size, offset, flags);
  }
  ssize_t write(int descriptor, const char* data, size_t size) override {
    return fails(&size) ? -1 : FileSystem::write(descriptor, data, size);
  }
  ssize_t pwrite(int descriptor, const char* data, size_t size, uint64_t offset) override {
    return fails(&size) ? -1 : FileSystem::pwrite(descriptor, data, size, offset);
  }
  int ring_read_done(int /*descriptor*/, uint64_t /*offset*/, int result) override {
    auto size = static_cast<size_t>(result);
    return fails(&size) ? -errno : static_cast<int>(size);
  }

 private:
  bool fails(size_t* size = nullptr) {
    const int fate = before_(operations_++);
    if (fate == kShort && size != nullptr) *size -= *size / 3;
    errno = fate;
    return fate > 0;
  }

  /// Nothing could undo a commit if the disk stayed dead, so putting files back always works.
  bool fails_to_commit() { return !is_undoing_ && (is_undoing_ = fails()); }

  Hook before_;
  DiskKind kind_;
  std::atomic<uint64_t> operations_ = 0;
  std::atomic<bool> is_undoing_ = false;
};

}  // namespace ladle::test
