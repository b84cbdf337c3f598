#include <cstdlib>
#include <fstream>

#include "fuzz/targets.hpp"

namespace ladle::fuzz {
namespace {

namespace fs = std::filesystem;

struct Folder {
  Folder() { require(mkdtemp(name.data()) != nullptr, "cannot make a folder"); }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    fs::remove_all(name, ignored);
  }

  std::string name = fs::temp_directory_path() / "ladle-fuzz-XXXXXX";
};

}  // namespace

fs::path write_scratch(const std::string& name, std::string_view bytes) {
  static const Folder folder;
  fs::path path = fs::path(folder.name) / name;
  fs::remove(path);
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

}  // namespace ladle::fuzz
