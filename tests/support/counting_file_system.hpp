#pragma once

#include <fcntl.h>

#include <filesystem>
#include <mutex>
#include <vector>

#include "storage/file.hpp"

namespace ladle::test {

/// Records how one file is opened, and every read of it that the kernel answers.
class CountingFileSystem : public FileSystem {
 public:
  struct Read {
    uint64_t offset;
    uint64_t size;
  };

  explicit CountingFileSystem(std::filesystem::path path) : path_(std::move(path)) {}

  std::vector<Read> reads;
  bool opened_to_write = false;

  int open(const char* path, int flags, mode_t mode) override {
    if (path_ == path && (flags & O_ACCMODE) != O_RDONLY) opened_to_write = true;
    return FileSystem::open(path, flags, mode);
  }

  ssize_t pread(int descriptor, char* data, size_t size, uint64_t offset, int flags) override {
    const ssize_t result = FileSystem::pread(descriptor, data, size, offset, flags);
    if (result > 0) record(descriptor, offset, static_cast<uint64_t>(result));
    return result;
  }

  int ring_read_done(int descriptor, uint64_t offset, int result) override {
    if (result > 0) record(descriptor, offset, static_cast<uint64_t>(result));
    return result;
  }

 private:
  void record(int descriptor, uint64_t offset, uint64_t size) {
    const auto ours = FileStatus::of(path_);
    const auto theirs = FileStatus::of(descriptor);
    const std::lock_guard lock(mutex_);
    if (ours && theirs && ours->is_same_file(*theirs)) reads.push_back({offset, size});
  }

  std::filesystem::path path_;
  std::mutex mutex_;
};

}  // namespace ladle::test
