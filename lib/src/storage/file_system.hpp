#pragma once

#include <sys/types.h>

#include "base/units.hpp"

namespace ladle {

/// All system calls for file data go through this class. Tests override it to count calls and
/// inject faults. Each method behaves like the system call of the same name: it may transfer fewer
/// bytes than asked, and it fails with -1 and errno. Calls come from several threads.
class FileSystem {
 public:
  virtual ~FileSystem() = default;

  /// Returns the instance that makes the real system calls.
  static FileSystem& kernel();

  virtual int open(const char* path, int flags, mode_t mode);
  virtual int close(int descriptor);
  virtual ssize_t read(int descriptor, char* data, size_t size);
  /// `flags` are those of preadv2.
  virtual ssize_t pread(int descriptor, char* data, size_t size, uint64_t offset, int flags);
  virtual ssize_t write(int descriptor, const char* data, size_t size);
  virtual ssize_t pwrite(int descriptor, const char* data, size_t size, uint64_t offset);
  virtual int fsync(int descriptor);
  /// Gives a name to a file that was opened without one.
  virtual int link(int descriptor, const char* path);
  /// `flags` are those of renameat2.
  virtual int rename(const char* from, const char* to, unsigned flags);
  virtual int set_direct(int descriptor);

  /// A hook that gets the result of each io_uring read, which is a byte count or minus errno. It
  /// returns the result that the reader should act on.
  virtual int ring_read_done(int /*descriptor*/, uint64_t /*offset*/, int result) { return result; }

  /// Tests set this to false, to act as a kernel that forbids io_uring.
  bool allows_io_uring = true;
};

}  // namespace ladle
