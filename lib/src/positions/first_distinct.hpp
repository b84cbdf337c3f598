#pragma once

#include "positions/method.hpp"
#include "positions/stream_algebra.hpp"

// Finds the first m distinct draws below n, for 1 <= m <= n/2. By symmetry every subset of m
// positions is equally likely. The expected number of draws is n ln(n / (n - m)), at most 1.39 m.

namespace ladle {

struct DistinctRequest {
  uint64_t seed = 0;
  uint64_t population = 0;
  uint64_t count = 0;
};

/// How much work a generator did. Words and rounds are counted only if it runs in memory.
struct Effort {
  uint64_t words = 0;
  uint64_t rounds = 0;
  /// See DistinctDraws::draws. Only PositionPlan sets it, and not for a classical generator.
  uint64_t draws = 0;
};

struct DistinctDraws {
  Positions positions;
  /// The number of draws up to and including the one that gave the last distinct position.
  uint64_t draws = 0;
  Effort effort = {};
};

/// The mean and standard deviation of the number of repeated draws before `count` are distinct.
struct RepeatForecast {
  explicit RepeatForecast(const DistinctRequest& request);

  double mean;
  double deviation;
};

bool fits_in_memory(const DistinctRequest& request, const Method& method);

/// Works in memory if the draws fit, and otherwise on disk.
DistinctDraws first_distinct(const DistinctRequest& request, const Method& method);

/// Sorts on disk all the draws that are almost certain to be needed. The few draws in doubt, those
/// within `margin` standard deviations of the forecast, stay in memory with their draw numbers. One
/// merge then shows which of them are new. A wrong forecast costs another merge, but does not
/// change the result.
DistinctDraws first_distinct_on_disk(const DistinctRequest& request, const Method& method,
                                     double margin = 6);

}  // namespace ladle
