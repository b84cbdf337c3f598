#pragma once

#include <optional>

#include "positions/first_distinct.hpp"

namespace ladle {

/// What is asked of a population, whatever its size.
struct Choice {
  uint64_t seed = 0;
  uint64_t count = 0;
  bool replace = false;
  Generator generator = Generator::automatic;
  /// Whether the complement trick is used. By default it is, except by the classical generators.
  /// Any other setting gives another sample, and is for experiments.
  std::optional<bool> complement = {};
};

/// How the positions of a sample are made. It changes their cost, never the positions.
class PositionPlan {
 public:
  /// The count may exceed `population`.
  PositionPlan(const Choice& choice, uint64_t population, Context& context, uint64_t memory);

  uint64_t sampled() const { return sampled_; }
  Generator generator() const { return method_.generator(); }
  /// Above half the population, it is the positions to leave out that are drawn.
  bool complement() const { return drawn_.count != sampled_; }
  uint64_t drawn() const { return drawn_.count; }
  bool external_sort() const;

  /// Throws the UsageError that `generate` would.
  void check_limits() const;

  void add_to(Report& report) const;

  /// The sample, ascending; with replacement, a position comes as often as it was drawn.
  /// `effort` is complete once the stream has ended.
  Positions generate(Effort* effort = nullptr) const;

 private:
  bool replace_;
  uint64_t sampled_;
  DistinctRequest drawn_;
  Method method_;
};

}  // namespace ladle
