#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/mutex.hpp"

namespace ladle {

/// Records that have no header, such as those of JSON Lines, leave open what a column's name means.
/// "user.id" may be one field or a path, and "a,b" one field or two. The first record that has the
/// column decides, for all records of the population. Thread-safe.
class NameMeanings {
 public:
  /// The path of a field. It is empty if the name is a list of several names.
  using Path = std::vector<std::string>;
  using Paths = std::map<std::string, Path>;

  std::optional<Path> find(const std::string& name) const {
    const Lock lock(mutex_);
    const auto found = paths_.find(name);
    return found != paths_.end() ? std::optional(found->second) : std::nullopt;
  }

  /// Does nothing if the name has a meaning already.
  void settle(const std::string& name, const Path& path) {
    const Lock lock(mutex_);
    paths_.emplace(name, path);
  }

  Paths all() const {
    const Lock lock(mutex_);
    return paths_;
  }

 private:
  mutable Mutex mutex_;
  Paths paths_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
