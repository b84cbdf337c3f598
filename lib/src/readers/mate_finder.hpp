#pragma once

#include <fmt/core.h>

#include <string>
#include <unordered_map>

#include "base/mutex.hpp"
#include "formats/layout.hpp"
#include "ladle/error.hpp"

namespace ladle {

/// Detects whether two FASTQ inputs of one population are mates of each other. Thread-safe.
class MateFinder {
 public:
  /// Throws InputError if this input is the mate of an earlier one.
  void add(const std::string& name, const FirstReads& reads) {
    if (reads.names == 0) return;
    const Lock lock(mutex_);
    const auto& [other, side] = by_names_.try_emplace(reads.names, name, reads.side).first->second;
    if (side == reads.side) return;
    throw InputError(fmt::format(
        "{} and {} are mates, which this call would part; give --paired, with an input and an "
        "output for each mate, or --allow parted-mates",
        std::min(other, name), std::max(other, name)));
  }

 private:
  Mutex mutex_;
  std::unordered_map<uint64_t, std::pair<std::string, uint64_t>> by_names_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
