#include "parquet/loader.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <cstdlib>
#include <filesystem>

#include "base/mutex.hpp"
#include "ladle/ladle.hpp"

#define LADLE_QUOTED(name) #name
#define LADLE_NAME_OF(macro) LADLE_QUOTED(macro)

namespace ladle::parquet {
namespace {

namespace fs = std::filesystem;

/// Returns the folder of the binary that holds this code: the command, the library or the Python
/// extension.
fs::path own_folder() {
  Dl_info symbol{};
  void* object = nullptr;
  const char* name = "";
  if (dladdr1(reinterpret_cast<void*>(&load_library), &symbol, &object, RTLD_DL_LINKMAP) != 0) {
    name = static_cast<const link_map*>(object)->l_name;
  }
  std::error_code unknown;
  return fs::canonical(*name == '\0' ? "/proc/self/exe" : name, unknown).parent_path();
}

/// Returns an empty path if the module is not found. An rpath would find the module too, but would
/// make the dynamic loader search that folder at every start.
fs::path find_module() {
  constexpr const char* kName = "module.so";
  if (const char* folder = secure_getenv("LADLE_PARQUET_DIR"); folder != nullptr && *folder != 0) {
    return fs::absolute(folder) / kName;
  }
  const fs::path base = own_folder();
  for (const char* place : {LADLE_PARQUET_PLACES}) {
    std::error_code unknown;
    fs::path module = base / place / "ladle-parquet" / kName;
    if (base.is_absolute() && fs::exists(module, unknown)) return module;
  }
  return {};
}

}  // namespace

const Library& load_library(const std::string& input_name) {
  static Mutex mutex;
  static const Library* library = nullptr;
  const Lock lock(mutex);
  if (library != nullptr) return *library;

  const fs::path module = find_module();
  if (module.empty()) {
    throw InputError(input_name +
                     ": this needs the Parquet module, which this ladle lacks; build it again "
                     "with Arrow or pyarrow installed, as './dev install' and pip do");
  }
  // RTLD_LOCAL lets the host program use another version of Arrow.
  void* const handle = dlopen(module.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* const entry =
      handle != nullptr ? dlsym(handle, LADLE_NAME_OF(LADLE_PARQUET_ENTRY)) : nullptr;
  if (entry == nullptr) {
    throw InputError(fmt::format(
        "{}: this needs the Parquet module, which does not load ({}); install ladle again",
        input_name, printable(dlerror())));
  }
  library = reinterpret_cast<LibraryEntry*>(entry)();
  return *library;
}

}  // namespace ladle::parquet
