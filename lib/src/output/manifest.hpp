#pragma once

#include <map>
#include <span>
#include <string>

#include "storage/byte_sink.hpp"
#include "storage/context.hpp"
#include "storage/store.hpp"

namespace ladle {

/// For each pattern of names, its shards in their order.
using ShardSets = std::map<std::string, std::vector<Location>>;

/// In an object store, the files of a job appear one after another. Hidden files tell a reader
/// whether they are all there:
///
///   _FIRST.unfinished   exists from before the first file appears until the last one has
///   _FIRST.manifest     lists some files, and appears after all files of the job
///
/// Each set of shards has a manifest of its own, so that a list of training data names no held-out
/// data. A job without shards lists all its files. FIRST is the lowest name in the list.
///
/// Publishes `files` between those steps.
void commit_with_manifests(std::span<ByteSink* const> files, ShardSets sets, Context& context);

}  // namespace ladle
