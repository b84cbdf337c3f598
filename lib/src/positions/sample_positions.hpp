#pragma once

#include "positions/first_distinct.hpp"

namespace ladle {

/// How the positions of a sample are made. It changes their cost, never the positions.
class PositionPlan {
 public:
  /// `count` may exceed `population`.
  PositionPlan(uint64_t seed, uint64_t population, uint64_t count, Generator generator,
               Context& context, uint64_t memory);

  uint64_t sampled() const { return sampled_; }
  Generator generator() const { return method_.generator(); }
  /// Above half the population, it is the positions to leave out that are drawn.
  bool complement() const { return drawn_.count != sampled_; }
  uint64_t drawn() const { return drawn_.count; }
  bool external_sort() const { return drawn_.count > 0 && !fits_in_memory(drawn_, method_); }

  void add_to(Report& report) const;

  /// The sample, ascending.
  Positions generate() const;

 private:
  uint64_t sampled_;
  DistinctRequest drawn_;
  Method method_;
};

}  // namespace ladle
