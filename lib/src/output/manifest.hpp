#pragma once

#include <functional>
#include <span>

#include "storage/byte_sink.hpp"
#include "storage/context.hpp"

namespace ladle {

/// In an object store, the files of a job appear one after another. Two hidden files beside the
/// first of them tell a reader whether the set is whole:
///
///   _FIRST.unfinished   exists from before the first file appears until the last one has
///   _FIRST.manifest     lists the files, and exists only while all of them are of one job
///
/// Runs `commit`, which must publish `files`, between those steps.
void commit_with_manifest(std::span<ByteSink* const> files, Context& context,
                          const std::function<void()>& commit);

}  // namespace ladle
