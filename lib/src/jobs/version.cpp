#include "base/vector_target.hpp"
#include "ladle/ladle.hpp"
#include "storage/local/batch_reader.hpp"

namespace ladle {

std::string_view version() {
  return LADLE_VERSION;
}

std::string vector_target() {
  apply_vector_target_from_environment();
  return current_vector_target();
}

std::string io_backend() {
  ThreadPool pool;
  return std::string(BatchReader::create(IoBackend::automatic, FileSystem::kernel(), pool)->name());
}

}  // namespace ladle
