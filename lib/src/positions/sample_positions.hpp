#pragma once

#include <optional>

#include "positions/first_distinct.hpp"

namespace ladle {

/// The parameters of a sample, apart from the size of the population.
struct Choice {
  uint64_t seed = 0;
  uint64_t count = 0;
  bool replace = false;
  Generator generator = Generator::automatic;
  /// Whether to draw the positions to leave out when more than half are wanted. By default, all
  /// generators except the classical ones do so. Overriding the default gives a different sample,
  /// and is meant for experiments.
  std::optional<bool> complement = {};
};

/// Decides how the positions of a sample are made. The plan affects the cost, never the positions.
class PositionPlan {
 public:
  /// The count may exceed `population`.
  PositionPlan(const Choice& choice, uint64_t population, Context& context, uint64_t memory);

  uint64_t sampled() const { return sampled_; }
  Generator generator() const { return method_.generator(); }
  /// Whether the positions to leave out are drawn, as happens for more than half the population.
  bool complement() const { return drawn_.count != sampled_; }
  uint64_t drawn() const { return drawn_.count; }
  bool external_sort() const;

  /// Throws any UsageError that `generate` would throw.
  void check_limits() const;

  void add_to(Report& report) const;

  /// Returns the sample's positions in ascending order. With replacement, a position occurs as
  /// often as it was drawn. `effort` is complete once the stream has ended.
  Positions generate(Effort* effort = nullptr) const;

 private:
  bool replace_;
  uint64_t sampled_;
  DistinctRequest drawn_;
  Method method_;
};

}  // namespace ladle
