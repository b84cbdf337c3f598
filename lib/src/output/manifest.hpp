#pragma once

#include <span>
#include <string>

#include "storage/byte_sink.hpp"
#include "storage/context.hpp"

namespace ladle {

/// In an object store, the files of a job appear one after another. Two hidden files tell a reader
/// whether the set is whole:
///
///   _FIRST.unfinished   exists from before the first file appears until the last one has
///   _FIRST.manifest     lists the files, and appears after all of them
///
/// Publishes `files` between those steps. FIRST is `first_shard`, or the lowest name if that is
/// empty, so that a job that writes the same names again replaces the manifest too.
void commit_with_manifest(std::span<ByteSink* const> files, const std::string& first_shard,
                          Context& context);

}  // namespace ladle
