#include "storage/local/batch_reader.hpp"

#include <cerrno>

#include "ladle/error.hpp"

namespace ladle {

std::unique_ptr<BatchReader> BatchReader::create(IoBackend backend, FileSystem& system,
                                                 ThreadPool& pool) {
  if (backend != IoBackend::pread) {
    try {
      if (!system.allows_io_uring) throw_io_error("io_uring", "start", EPERM, "use --io pread");
      return make_uring_reader();
    } catch (const IoError&) {
      if (backend == IoBackend::uring) throw;
    }
  }
  return make_pread_reader(pool);
}

}  // namespace ladle
