#pragma once

#include <sys/stat.h>

#include <cerrno>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/units.hpp"
#include "storage/file_system.hpp"
#include "storage/ledger.hpp"

namespace ladle {

/// Throws an IoError that reads "NAME: cannot ACTION: CAUSE; ADVICE".
[[noreturn]] void throw_io_error(std::string_view name, std::string_view action, int error,
                                 std::string_view advice = {});

/// Makes a system call, retries it for as long as a signal interrupts it, and returns its result.
template <class Call>
int retrying(const Call& call) {
  int result = 0;
  while ((result = call()) < 0 && errno == EINTR) {
  }
  return result;
}

struct FileStatus {
  /// For a block device, the device itself. For any other file, the device that holds the file.
  dev_t device = 0;
  ino_t inode = 0;
  mode_t mode = 0;
  uid_t owner = 0;
  gid_t group = 0;
  uint64_t size = 0;
  uint64_t modified_ns = 0;
  /// When the file's contents or attributes last changed. Unlike `modified_ns`, this time cannot be
  /// set back.
  uint64_t changed_ns = 0;

  /// Follows symbolic links. On failure, returns nothing and sets errno.
  static std::optional<FileStatus> of(const std::filesystem::path& path);
  static std::optional<FileStatus> of(int descriptor);

  bool is_regular() const { return S_ISREG(mode); }
  bool is_same_file(const FileStatus& other) const {
    return device == other.device && inode == other.inode;
  }
  /// Whether writing to one file destroys the other's contents. Block devices are compared by
  /// device number, since one device can have many nodes.
  bool shares_storage_with(const FileStatus& other) const {
    if (S_ISBLK(mode)) return S_ISBLK(other.mode) && device == other.device;
    return is_regular() && is_same_file(other);
  }
};

enum class Access { random, sequential };

/// A read at an offset. It asks for `size` bytes, and is complete once it has `required` of them.
/// The two differ because direct I/O must ask for whole pages, even at the end of a file.
struct ReadRequest {
  uint64_t offset = 0;
  char* data = nullptr;
  size_t size = 0;
  size_t required = 0;

  void advance(size_t bytes);
};

/// An open file. It completes short reads and writes, retries interrupted ones, and throws on
/// failure. Reads and writes at an offset are thread-safe.
class File {
 public:
  File() = default;
  /// Takes over `descriptor`. `name` is for messages. `advice` is added to errors about a full
  /// disk.
  File(FileSystem& system, int descriptor, std::string name, std::string advice = {});
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  /// A pipe is opened without waiting for its writer, since that wait could not be cancelled.
  static File open_to_read(FileSystem& system, const std::filesystem::path& path,
                           bool is_pipe = false);
  /// Creates a scratch file in memory, which needs no folder.
  static File in_memory(FileSystem& system);
  /// Makes a private copy of a descriptor that the caller keeps.
  static File duplicate(FileSystem& system, int descriptor, std::string name);

  bool is_open() const { return descriptor_ >= 0; }
  int descriptor() const { return descriptor_; }
  FileSystem& system() const { return *system_; }
  const std::string& name() const { return name_; }
  FileStatus status() const;
  /// Returns the free bytes on the file's file system, not counting those reserved for root.
  /// Returns nothing if the file system does not report them.
  std::optional<uint64_t> free_space() const;

  /// Random access turns the kernel's read-ahead off.
  void advise(Access access) const;
  /// Asks the kernel to start reading that range into its cache.
  void prefetch(uint64_t offset, uint64_t size) const;
  /// Turns on direct I/O. Returns false if the file system refuses it.
  bool try_direct();
  bool is_direct() const { return direct_; }

  /// Throws InputError if the file ends too early.
  void read(ReadRequest request, Meter& meter) const;
  void read_at(uint64_t offset, std::span<char> out, Meter& meter) const;
  void write_at(uint64_t offset, std::string_view bytes, Meter& meter) const;
  /// Writes at the file's own position.
  void write(std::string_view bytes) const;
  void sync() const;
  /// Starts writing the bytes [begin, end) to disk, so that a later sync has little to wait for. A
  /// writer should do that about every kWriteBackBytes.
  void start_writing_back(uint64_t begin, uint64_t end) const;
  static constexpr uint64_t kWriteBackBytes = 8 * kMiB;
  /// Reports the write errors that some file systems hold back until now.
  void close();

 private:
  [[noreturn]] void fail(std::string_view action) const;

  FileSystem* system_ = nullptr;
  int descriptor_ = -1;
  std::string name_;
  std::string advice_;
  bool direct_ = false;
};

}  // namespace ladle
