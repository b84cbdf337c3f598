#include "storage/made_folders.hpp"

#include <unistd.h>

#include <algorithm>

#include "ladle/ladle.hpp"
#include "storage/store.hpp"

namespace ladle {

MadeFolders::~MadeFolders() {
  std::for_each(folders_.rbegin(), folders_.rend(),
                [](const auto& folder) { rmdir(folder.c_str()); });
}

void MadeFolders::make_for(const std::filesystem::path& file) {
  check_can_write(file);
  std::error_code error;
  if (!store_of(file).is_local() || std::filesystem::exists(file.parent_path(), error)) return;
  const Lock lock(mutex_);
  std::filesystem::path folder;
  for (const std::filesystem::path& name : file.parent_path()) {
    folder /= name;
    if (std::filesystem::create_directory(folder, error)) folders_.push_back(folder);
    if (error) throw_io_error(printable(folder.native()), "create", error.value());
  }
}

}  // namespace ladle
