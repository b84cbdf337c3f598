#pragma once

#include "positions/method.hpp"
#include "positions/stream_algebra.hpp"

// The first m distinct draws below n, for 1 <= m <= n/2. By symmetry every subset of m positions is
// equally likely. The expected number of draws is n ln(n / (n - m)), at most 1.39 m.

namespace ladle {

struct DistinctRequest {
  uint64_t seed = 0;
  uint64_t population = 0;
  uint64_t count = 0;
};

/// What a generator used up. Counted only in memory.
struct Effort {
  uint64_t words = 0;
  uint64_t rounds = 0;
};

struct DistinctDraws {
  Positions positions;
  /// The number of draws up to and including the last new one.
  uint64_t draws = 0;
  Effort effort = {};
};

/// The number of draws that repeat an earlier one before `count` are distinct.
struct RepeatForecast {
  explicit RepeatForecast(const DistinctRequest& request);

  double mean;
  double deviation;
};

bool fits_in_memory(const DistinctRequest& request, const Method& method);

/// In memory if that fits, else on disk.
DistinctDraws first_distinct(const DistinctRequest& request, const Method& method);

/// Sorts on disk all the draws that are nearly sure to be needed. The few in doubt, `margin`
/// deviations either side of the forecast, stay in memory with their order, and one merge tells
/// which of them are new. A forecast that misses costs another merge and changes nothing else.
DistinctDraws first_distinct_on_disk(const DistinctRequest& request, const Method& method,
                                     double margin = 6);

}  // namespace ladle
