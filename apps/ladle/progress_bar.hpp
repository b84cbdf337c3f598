#pragma once

#include <deque>
#include <string>

#include "ladle/options.hpp"

namespace ladle::cli {

/// Spells a job's progress as one line, with the rate and the time left as the last few seconds
/// suggest them.
class ProgressBar {
 public:
  /// `seconds` are counted from any one moment. It is shorter than `columns`, since a line that
  /// wraps cannot be erased.
  std::string line(const Progress& progress, double seconds, std::size_t columns = 80);

 private:
  struct Mark {
    double seconds;
    std::uint64_t done;
    std::uint64_t bytes;
  };

  /// The rate and the time left, as far as they can be told.
  std::string pace_of(const Progress& progress, double seconds) const;

  std::string stage_;
  std::uint64_t total_ = 0;
  std::deque<Mark> marks_;
};

}  // namespace ladle::cli
