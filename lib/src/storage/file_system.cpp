#include "storage/file_system.hpp"

#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

#include <cstdio>
#include <string>

namespace ladle {

FileSystem& FileSystem::kernel() {
  static FileSystem instance;
  return instance;
}

int FileSystem::open(const char* path, int flags, mode_t mode) {
  return ::open(path, flags | O_CLOEXEC | O_NOCTTY, mode);
}

int FileSystem::close(int descriptor) {
  return ::close(descriptor);
}

ssize_t FileSystem::read(int descriptor, char* data, size_t size) {
  return ::read(descriptor, data, size);
}

ssize_t FileSystem::pread(int descriptor, char* data, size_t size, uint64_t offset, int flags) {
  if (flags == 0) return ::pread(descriptor, data, size, static_cast<off_t>(offset));
  const iovec target{data, size};
  return ::preadv2(descriptor, &target, 1, static_cast<off_t>(offset), flags);
}

ssize_t FileSystem::write(int descriptor, const char* data, size_t size) {
  return ::write(descriptor, data, size);
}

ssize_t FileSystem::pwrite(int descriptor, const char* data, size_t size, uint64_t offset) {
  return ::pwrite(descriptor, data, size, static_cast<off_t>(offset));
}

int FileSystem::fsync(int descriptor) {
  return ::fsync(descriptor);
}

int FileSystem::link(int descriptor, const char* path) {
  // AT_EMPTY_PATH would need a capability, but linking through /proc needs none.
  const std::string self = "/proc/self/fd/" + std::to_string(descriptor);
  return ::linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path, AT_SYMLINK_FOLLOW);
}

int FileSystem::rename(const char* from, const char* to, unsigned flags) {
  return ::renameat2(AT_FDCWD, from, AT_FDCWD, to, flags);
}

int FileSystem::set_direct(int descriptor) {
  return ::fcntl(descriptor, F_SETFL, ::fcntl(descriptor, F_GETFL) | O_DIRECT);
}

}  // namespace ladle
