#include "remote/libraries.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "ladle/ladle.hpp"

namespace ladle::remote {
namespace {

/// A shared library that is loaded at run time, and never unloaded.
class Library {
 public:
  Library(const char* file, const char* package)
      : package_(package), handle_(dlopen(file, RTLD_LAZY | RTLD_LOCAL)) {
    if (handle_ == nullptr) refuse(printable(dlerror()));
  }

  template <class Function>
  void find(const char* name, Function& function) const {
    function = reinterpret_cast<Function>(dlsym(handle_, name));
    if (function == nullptr) refuse(fmt::format("this one lacks {}", name));
  }

  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(fmt::format("a URL needs the package {}: {}", package_, reason));
  }

 private:
  const char* package_;
  void* handle_;
};

Curl load_curl() {
  const Library library("libcurl.so.4", "libcurl4");
  Curl loaded{};
#define LADLE_FIND(name) library.find("curl_" #name, loaded.name);
  LADLE_CURL_FUNCTIONS(LADLE_FIND)
#undef LADLE_FIND
  constexpr unsigned kOldest = 0x075100;
  if (loaded.version_info(CURLVERSION_NOW)->version_num < kOldest) {
    library.refuse("this one is older than 7.81");
  }
  if (loaded.global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) library.refuse("it does not start");
  return loaded;
}

Expat load_expat() {
  const Library library("libexpat.so.1", "libexpat1");
  Expat loaded{};
#define LADLE_FIND(name) library.find("XML_" #name, loaded.name);
  LADLE_EXPAT_FUNCTIONS(LADLE_FIND)
#undef LADLE_FIND
  return loaded;
}

Crypto load_crypto() {
  const Library library("libcrypto.so.3", "libssl3");
  Crypto loaded{};
#define LADLE_FIND(name) library.find(#name, loaded.name);
  LADLE_CRYPTO_FUNCTIONS(LADLE_FIND)
#undef LADLE_FIND
  return loaded;
}

}  // namespace

const Curl& curl() {
  static const Curl loaded = load_curl();
  return loaded;
}

const Expat& expat() {
  static const Expat loaded = load_expat();
  return loaded;
}

const Crypto& crypto() {
  static const Crypto loaded = load_crypto();
  return loaded;
}

}  // namespace ladle::remote
