#include "index/index_location.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <unistd.h>
#include <cstdlib>
#include <vector>

#include "base/url.hpp"
#include "ladle/error.hpp"
#include "storage/local/local_source.hpp"
#include "storage/output_target.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

/// The name includes a hash of the full path, since files with the same name in different folders
/// must not share an index.
fs::path name_in_index_dir(const fs::path& file) {
  std::error_code error;
  fs::path full = fs::canonical(file, error);
  if (error) full = plain_path_of(file);
  constexpr size_t kLongestStem = 200;
  return fmt::format("{}.{:016x}{}", full.filename().native().substr(0, kLongestStem),
                     XXH3_64bits(full.c_str(), full.native().size()), kIndexSuffix);
}

}  // namespace

std::vector<fs::path> index_paths(const Input& input) {
  const ByteSource& source = input.source();
  if (!source.can_seek()) return {};
  if (!input.options().index_file.empty()) return {input.options().index_file};
  const FileStatus* local = source.local_status();
  if (source.location().empty() || (local != nullptr && !local->is_regular())) return {};
  std::vector<fs::path> places;
  if (const char* folder = std::getenv("LADLE_INDEX_DIR"); folder != nullptr && *folder != '\0') {
    places.push_back(folder / name_in_index_dir(source.location()));
  }
  if (local != nullptr || store_of(source.location()).find_index != nullptr) {
    places.push_back(with_suffix(source.location(), kIndexSuffix));
  }
  return places;
}

fs::path new_index_path(const Input& input) {
  const std::vector<fs::path> places = index_paths(input);
  const bool is_elsewhere = input.source().can_seek() && input.source().local_status() == nullptr;
  if (places.empty() ? is_elsewhere : store_of(places.front()).create == nullptr) {
    throw UsageError(input.name() +
                     " has no place for an index, which is written to a file or to S3; set "
                     "LADLE_INDEX_DIR to a folder, or for one input give --index FILE");
  }
  if (places.empty()) {
    throw UsageError(input.name() + " cannot be indexed: an index needs " +
                     (store_of(input.location()).is_local()
                          ? "a named, regular file"
                          : "a server that answers range requests"));
  }
  return places.front();
}

IndexPlace find_index(const fs::path& path, const Input& input, Context& context) {
  const Store& store = store_of(path);
  if (store.is_local()) {
    const auto status = FileStatus::of(path);
    return {status && status->is_regular() ? path : fs::path()};
  }
  if (store.find_index == nullptr) return {};
  std::shared_ptr<const ByteSource> remote =
      store.find_index(path, input.source(), input.options(), context);
  return {remote ? path : fs::path(), remote};
}

IndexPlace place_of_new_index(const fs::path& path, const Input& input, Context& context) {
  if (store_of(path).is_local()) return {path};
  return {path, open_source(path, input.options(), context)};
}

std::unique_ptr<RangeReader> IndexPlace::open(const Input& input, Context& context) const {
  if (remote) return remote->open_ranges(Access::random, ByteSource::Reads::any, context);
  auto index = ranges_of(File::open_to_read(context.system(), path), input.options().io, context);
  index->expect(Access::random);
  return index;
}

bool IndexPlace::can_be_replaced() const {
  if (remote) return false;
  try {
    const OutputTarget target(path, OutputTarget::Protection::ignore);
    return access(target.path().parent_path().c_str(), W_OK) == 0;
  } catch (const IoError&) {
    return false;
  }
}

uint64_t IndexPlace::modified_ns() const {
  if (remote) return remote->stamp().modified_ns;
  const auto status = FileStatus::of(path);
  return status ? status->modified_ns : 0;
}

}  // namespace ladle
