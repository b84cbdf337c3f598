#include "output/manifest.hpp"

#include <algorithm>

#include "base/url.hpp"
#include "readers/folder_rules.hpp"
#include "storage/signals_deferred.hpp"
#include "storage/store.hpp"

namespace ladle {

namespace {

std::string hidden_name_for(const std::vector<Location>& files, std::string_view suffix) {
  std::string name = std::ranges::min(files);
  return name.insert(name.rfind('/') + 1, "_").append(suffix);
}

}  // namespace

void commit_with_manifests(std::span<ByteSink* const> files, ShardSets sets, Context& context) {
  const bool has_shards = !sets.empty();
  for (const ByteSink* file : files) {
    if (!has_shards && store_of(file->location()).remove != nullptr)
      sets[""].push_back(file->location());
  }
  if (sets.empty()) return commit_all(files);

  std::vector<std::unique_ptr<ByteSink>> owned;
  std::vector<ByteSink*> markers;
  std::vector<ByteSink*> manifests;
  for (const auto& [pattern, listed] : sets) {
    markers.push_back(
        owned.emplace_back(create_sink(hidden_name_for(listed, kUnfinishedSuffix), context)).get());
    manifests.push_back(
        owned.emplace_back(create_sink(hidden_name_for(listed, ".manifest"), context)).get());
    for (const Location& file : listed) manifests.back()->write(name_of_location(file) + "\n");
  }
  finish_all(markers);
  finish_all(manifests);

  const SignalsDeferred deferred;
  const auto remove = [&](const ByteSink* file) {
    store_of(file->location()).remove(file->location(), context);
  };
  // The markers come last, since a job that may not remove files could not get rid of them.
  std::ranges::for_each(manifests, remove);
  commit_all(markers);
  commit_all(files);
  commit_all(manifests);
  std::ranges::for_each(markers, remove);
}

}  // namespace ladle
