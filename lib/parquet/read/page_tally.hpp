#pragma once

#include <vector>

#include "base/mutex.hpp"
#include "base/units.hpp"
#include "ladle/report.hpp"

namespace ladle::parquet {

/// Counts a population's data pages, leaf by leaf: how many it has, and how many were fetched.
/// Footers need not give the first, which is then estimated from those that a pass came across.
/// Thread-safe.
class PageTally {
 public:
  struct Pages {
    uint64_t pages = 0;
    uint64_t rows = 0;
  };

  void add_stated(size_t leaf, Pages stated);
  /// Forgets what was seen, since the next pass sees it again.
  void begin_pass();
  /// Of a chunk whose pages were not stated.
  void add_seen(size_t leaf, Pages seen);
  void add_fetched(uint64_t pages);

  /// For a sample of those leaves.
  PageReport report(const std::vector<size_t>& leaves, uint64_t rows, uint64_t sampled) const;

 private:
  struct Known {
    Pages stated;
    Pages seen;
  };

  Known& known_of(size_t leaf) LADLE_REQUIRES(mutex_);

  mutable Mutex mutex_;
  std::vector<Known> known_ LADLE_GUARDED_BY(mutex_);
  uint64_t fetched_ LADLE_GUARDED_BY(mutex_) = 0;
};

}  // namespace ladle::parquet
