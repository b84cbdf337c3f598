#pragma once

#include <functional>
#include <string>

#include "base/record_sink.hpp"

namespace ladle {

/// What surrounds the records in each file of a format, such as the brackets and commas of a JSON
/// array. It replaces the input's header in an output.
struct Envelope {
  /// Returns what precedes the records. Its size must not depend on `records`.
  std::function<std::string(uint64_t records)> opening = [](uint64_t) { return ""; };
  /// If true, a file's records wait until their number is known. Otherwise `opening` gets 0.
  bool states_count = false;
  std::string separator = {};
  std::string closing = {};
  /// If set, the records of each file pass through a new such sink. What it adds to them does not
  /// count towards the size of a shard.
  std::unique_ptr<RecordSink> (*make_filter)(RecordSink& next) = nullptr;
};

}  // namespace ladle
