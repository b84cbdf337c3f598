#pragma once

#include <deque>
#include <string>

#include "ladle/options.hpp"

namespace ladle::cli {

/// Formats a job's progress as one line. The rate and the time left are estimated from the last few
/// seconds.
class ProgressBar {
 public:
  /// `seconds` may be counted from any fixed moment. The result is shorter than `columns`, because
  /// a line that wraps cannot be erased.
  std::string line(const Progress& progress, double seconds, std::size_t columns = 80);

 private:
  struct Mark {
    double seconds;
    std::uint64_t done;
    std::uint64_t bytes;
  };

  /// Formats the rate and the time left, omitting whichever cannot be estimated yet.
  std::string pace_of(const Progress& progress, double seconds) const;

  std::string stage_;
  std::uint64_t total_ = 0;
  std::deque<Mark> marks_;
};

}  // namespace ladle::cli
