#pragma once

#include <vector>

#include "base/mutex.hpp"
#include "base/units.hpp"
#include "ladle/report.hpp"

namespace ladle::parquet {

/// Counts a population's data pages for each leaf: how many exist, and how many were fetched. A
/// footer need not state how many exist. That number is then estimated from the pages that a pass
/// saw. Thread-safe.
class PageTally {
 public:
  struct Pages {
    uint64_t pages = 0;
    uint64_t rows = 0;
  };

  void add_stated(size_t leaf, Pages stated);
  /// Forgets the pages that were seen, because the next pass will see them again.
  void begin_pass();
  /// Counts the pages seen in a chunk whose footer does not state its number of pages.
  void add_seen(size_t leaf, Pages seen);
  void add_fetched(uint64_t pages);

  /// Builds the report for a sample that reads `leaves`.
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
