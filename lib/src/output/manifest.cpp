#include "output/manifest.hpp"

#include <algorithm>
#include <array>

#include "readers/folder_rules.hpp"
#include "storage/signals_deferred.hpp"
#include "storage/store.hpp"

namespace ladle {

void commit_with_manifest(std::span<ByteSink* const> files, const std::string& first_shard,
                          Context& context) {
  std::vector<const ByteSink*> listed;
  std::ranges::copy_if(files, std::back_inserter(listed), [](const ByteSink* file) {
    return store_of(file->location()).remove != nullptr;
  });
  if (listed.empty()) return commit_all(files);

  const Location location = first_shard.empty()
                                ? std::ranges::min(listed, {}, &ByteSink::location)->location()
                                : Location(first_shard);
  const std::string stem = std::string(location).insert(location.native().rfind('/') + 1, "_");
  const std::string marker_name = stem + std::string(kUnfinishedSuffix);
  const std::unique_ptr<ByteSink> marker = create_sink(marker_name, context);
  const std::unique_ptr<ByteSink> manifest = create_sink(stem + ".manifest", context);
  for (const ByteSink* file : listed) manifest->write(file->name() + "\n");
  finish_all(std::array{marker.get(), manifest.get()});

  const SignalsDeferred deferred;
  const auto remove = store_of(location).remove;
  // The marker comes last, since a job that may not remove files could not get rid of it.
  remove(manifest->location(), context);
  commit_all(std::array{marker.get()});
  commit_all(files);
  commit_all(std::array{manifest.get()});
  remove(marker_name, context);
}

}  // namespace ladle
