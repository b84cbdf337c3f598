#include "storage/store.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

[[noreturn]] void throw_cannot_write(const Location& url) {
  throw UsageError(name_of_location(url) + " cannot be written; give a file, or a name in s3://");
}

}  // namespace

const Store& store_of(const Location& location) {
  static constexpr std::array kStores = {
#define LADLE_STORE(store) &(store),
#include "storage/stores.def"
#undef LADLE_STORE
  };
  const std::string scheme = scheme_of(location.native());
  for (const Store* store : kStores) {
    if (is_among(scheme, store->schemes)) return *store;
  }
  return kLocalStore;
}

size_t count_remote(std::span<const Location> locations) {
  return static_cast<size_t>(std::ranges::count_if(
      locations, [](const Location& location) { return store_of(location).is_remote; }));
}

std::unique_ptr<ByteSource> open_source(const Location& file, const InputOptions& options,
                                        Context& context) {
  if (file.empty()) throw UsageError("an input's name is empty");
  return store_of(file).open(file, options, context);
}

void check_can_write(const Location& file) {
  if (const std::string url = mended_url(file.native());
      !url.empty() && store_of(file).is_local()) {
    std::error_code unknown;
    if (std::filesystem::exists(*file.begin(), unknown)) return;
    if (!store_of(url).is_local()) {
      throw UsageError(name_of_location(url) +
                       " is not written as a URL; give it with both slashes, and no space or "
                       "quote; in Python, as a str");
    }
    throw_cannot_write(url);
  }
  if (store_of(file).create == nullptr) throw_cannot_write(file);
}

std::unique_ptr<ByteSink> create_sink(const Location& file, Context& context) {
  check_can_write(file);
  std::unique_ptr<ByteSink> sink = store_of(file).create(file, context);
  sink->set_location(file);
  return sink;
}

const SharedWriting& shared_writing_of(const Location& file) {
  check_can_write(file);
  if (const SharedWriting* writing = store_of(file).shared_writing) return *writing;
  throw UsageError(name_of_location(file) + " cannot be written by a cluster");
}

}  // namespace ladle
