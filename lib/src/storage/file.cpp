#include "storage/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/statvfs.h>

#include <sys/mman.h>
#include <algorithm>
#include <cerrno>
#include <utility>

#include "base/text.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

FileStatus to_status(const struct stat& raw) {
  const auto nanoseconds = [](const timespec& time) {
    return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + static_cast<uint64_t>(time.tv_nsec);
  };
  const dev_t device = S_ISBLK(raw.st_mode) ? raw.st_rdev : raw.st_dev;
  return {device,
          raw.st_ino,
          raw.st_mode,
          raw.st_uid,
          raw.st_gid,
          static_cast<uint64_t>(raw.st_size),
          nanoseconds(raw.st_mtim),
          nanoseconds(raw.st_ctim)};
}

}  // namespace

void throw_io_error(std::string_view name, std::string_view action, int error,
                    std::string_view advice) {
  const std::error_code code(error, std::generic_category());
  throw IoError(fmt::format("{}: cannot {}: {}{}{}", name, action, code.message(),
                            advice.empty() ? "" : "; ", advice),
                code);
}

std::optional<FileStatus> FileStatus::of(const std::filesystem::path& path) {
  struct stat raw {};
  if (::stat(path.c_str(), &raw) != 0) return std::nullopt;
  return to_status(raw);
}

std::optional<FileStatus> FileStatus::of(int descriptor) {
  struct stat raw {};
  if (::fstat(descriptor, &raw) != 0) return std::nullopt;
  return to_status(raw);
}

void ReadRequest::advance(size_t bytes) {
  offset += bytes;
  data += bytes;
  size -= bytes;
  required -= std::min(required, bytes);
}

File::File(FileSystem& system, int descriptor, std::string name, std::string advice)
    : system_(&system),
      descriptor_(descriptor),
      name_(std::move(name)),
      advice_(std::move(advice)) {}

File::File(File&& other) noexcept {
  *this = std::move(other);
}

File& File::operator=(File&& other) noexcept {
  if (is_open()) system_->close(descriptor_);
  system_ = other.system_;
  descriptor_ = std::exchange(other.descriptor_, -1);
  name_ = std::move(other.name_);
  advice_ = std::move(other.advice_);
  direct_ = other.direct_;
  return *this;
}

File::~File() {
  if (is_open()) system_->close(descriptor_);
}

File File::open_to_read(FileSystem& system, const std::filesystem::path& path, bool is_pipe) {
  std::string name = printable(path.native());
  const int flags = O_RDONLY | (is_pipe ? O_NONBLOCK : 0);
  const int descriptor = retrying([&] { return system.open(path.c_str(), flags, 0); });
  if (descriptor < 0) throw_io_error(name, "open", errno);
  return {system, descriptor, std::move(name)};
}

File File::in_memory(FileSystem& system) {
  const std::string name = "scratch file in memory";
  const int descriptor = memfd_create("ladle", MFD_CLOEXEC);
  if (descriptor < 0) throw_io_error(name, "create", errno);
  return {system, descriptor, name};
}

File File::duplicate(FileSystem& system, int descriptor, std::string name) {
  const int copy = ::fcntl(descriptor, F_DUPFD_CLOEXEC, 3);
  if (copy < 0) throw_io_error(name, "open", errno);
  return {system, copy, std::move(name)};
}

FileStatus File::status() const {
  const auto status = FileStatus::of(descriptor_);
  if (!status) fail("examine");
  return *status;
}

std::optional<uint64_t> File::free_space() const {
  struct statvfs disk {};
  if (fstatvfs(descriptor_, &disk) != 0 || disk.f_blocks == 0) return std::nullopt;
  return disk.f_bavail * disk.f_frsize;
}

void File::advise(Access access) const {
  posix_fadvise(descriptor_, 0, 0,
                access == Access::random ? POSIX_FADV_RANDOM : POSIX_FADV_SEQUENTIAL);
}

void File::prefetch(uint64_t offset, uint64_t size) const {
  posix_fadvise(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(size),
                POSIX_FADV_WILLNEED);
}

bool File::try_direct() {
  direct_ = system_->set_direct(descriptor_) == 0;
  return direct_;
}

void File::read(ReadRequest request, Meter& meter) const {
  const uint64_t start = request.offset;
  while (request.required > 0) {
    const ssize_t got = system_->pread(descriptor_, request.data, request.size, request.offset, 0);
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) fail(fmt::format("read at byte {}", request.offset));
    if (got == 0) {
      throw InputError(fmt::format("{}: it shrank to {} or less while it was read; run again",
                                   name_, counted(request.offset, "byte")));
    }
    const auto size = static_cast<size_t>(got);
    request.offset == start ? meter.record(name_, start, size)
                            : meter.record_sequel(name_, request.offset, size);
    request.advance(size);
  }
}

void File::read_at(uint64_t offset, std::span<char> out, Meter& meter) const {
  read({offset, out.data(), out.size(), out.size()}, meter);
}

void File::write_at(uint64_t offset, std::string_view bytes, Meter& meter) const {
  while (!bytes.empty()) {
    const ssize_t put = system_->pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (put < 0 && errno == EINTR) continue;
    if (put < 0) fail("write");
    const auto size = static_cast<size_t>(put);
    meter.record(name_, offset, size);
    offset += size;
    bytes.remove_prefix(size);
  }
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t put = system_->write(descriptor_, bytes.data(), bytes.size());
    if (put >= 0) {
      bytes.remove_prefix(static_cast<size_t>(put));
    } else if (errno == EAGAIN) {  // An inherited descriptor may be non-blocking.
      pollfd writable{descriptor_, POLLOUT, 0};
      ::poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      fail("write");
    }
  }
}

void File::sync() const {
  while (system_->fsync(descriptor_) != 0) {
    if (errno == EINVAL) return;  // The file system has no such operation.
    if (errno != EINTR) fail("write");
  }
}

void File::start_writing_back(uint64_t begin, uint64_t end) const {
  sync_file_range(descriptor_, static_cast<off_t>(begin), static_cast<off_t>(end - begin),
                  SYNC_FILE_RANGE_WRITE);
}

void File::close() {
  if (system_->close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

void File::fail(std::string_view action) const {
  const int error = errno;
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw_io_error(name_, action, error, full ? std::string_view(advice_) : std::string_view());
}

}  // namespace ladle
