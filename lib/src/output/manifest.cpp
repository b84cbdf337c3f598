#include "output/manifest.hpp"

#include <algorithm>
#include <array>

#include "readers/folder_rules.hpp"
#include "storage/signals_deferred.hpp"
#include "storage/store.hpp"

namespace ladle {

void commit_with_manifest(std::span<ByteSink* const> files, Context& context,
                          const std::function<void()>& commit) {
  const auto appears_alone = [](const ByteSink* file) {
    return store_of(file->location()).remove != nullptr;
  };
  const auto first = std::ranges::find_if(files, appears_alone);
  if (first == files.end()) return commit();

  const Location& location = (*first)->location();
  const std::string stem = std::string(location).insert(location.native().rfind('/') + 1, "_");
  const std::string marker_name = stem + std::string(kUnfinishedSuffix);
  const std::unique_ptr<ByteSink> marker = create_sink(marker_name, context);
  const std::unique_ptr<ByteSink> manifest = create_sink(stem + ".manifest", context);
  for (const ByteSink* file : files) {
    if (appears_alone(file)) manifest->write(file->name() + "\n");
  }
  finish_all(std::array{marker.get(), manifest.get()});

  const SignalsDeferred deferred;
  const auto remove = store_of(location).remove;
  // The marker comes last, since a job that may not remove files could not get rid of it.
  remove(manifest->location(), context);
  commit_all(std::array{marker.get()});
  commit();
  commit_all(std::array{manifest.get()});
  remove(marker_name, context);
}

}  // namespace ladle
