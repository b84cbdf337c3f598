#pragma once

#include <filesystem>
#include <vector>

#include "base/mutex.hpp"

namespace ladle {

/// The folders that a job has made for its numbered outputs. Those that are still empty when the
/// job ends are removed again. Thread-safe.
class MadeFolders {
 public:
  MadeFolders() = default;
  MadeFolders(const MadeFolders&) = delete;
  ~MadeFolders();

  /// Makes the missing folders above a local file. Throws IoError.
  void make_for(const std::filesystem::path& file);

 private:
  Mutex mutex_;
  std::vector<std::filesystem::path> folders_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
