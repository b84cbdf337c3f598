#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "jobs/planner.hpp"

namespace ladle {

/// What the plans of one population, or of all mates together, are expected to cost.
struct Prediction {
  bool has_pipe = false;
  bool spools = false;
  uint64_t scanned_blocks = 0;
  double fetched_blocks = 0;
  uint64_t bound_blocks = 0;
  uint64_t scratch_bytes = 0;
  /// The share of the records that is fetched. Empty if it cannot be predicted.
  std::optional<double> share;
  /// The number of records, exact or estimated. 0 if it is unknown.
  uint64_t records = 0;
  /// How the positions are made. Empty if the selector has no forecast, in which case the fetch is
  /// not predicted either.
  std::string positions;
};

/// What is expected to go over the network.
struct Traffic {
  double requests = 0;
  double bytes = 0;
};

/// Makes the plans that a run would execute for one population, and predicts their cost.
class Forecaster {
 public:
  /// Throws any error that a real run would throw before its scan.
  Forecaster(const Inputs& inputs, const SampleOptions& options, const Intent& intent, bool is_mate,
             Context& context);

  const Population& population() const { return population_; }
  const RecordFormat& format() const { return *population_.header().layout().format; }
  /// The selector's plan, followed by the plans of its fallbacks.
  const std::vector<Plan>& plans() const { return plans_; }
  /// The needs of the last selector in the fallback chain. All predictions are for that selector.
  Needs needs() const { return selectors_.back()->needs(); }

  std::optional<uint64_t> exact_records() const { return exact_records_; }
  std::optional<uint64_t> estimate_records() const;

  void add_scan_to(Prediction& prediction) const;
  void add_choice_to(Prediction& prediction, uint64_t records, bool is_exact, bool has_rest) const;

  /// Adds the traffic that the plan will cause after the inputs are open. `share` is the share of
  /// the `records` that is fetched.
  void add_traffic_to(Traffic& traffic, uint64_t records, double share) const;
  /// Whether `add_traffic_to` leaves out a fetch whose size depends on the records themselves.
  bool leaves_out_a_fetch(std::optional<double> share) const;

 private:
  double chance_to_fetch(size_t input, uint64_t records, double share) const;

  Population population_;
  /// For paired alignments, the options that replace the given ones. See `with_templates_as_keys`.
  std::optional<SampleOptions> keyed_;
  std::vector<std::unique_ptr<Selector>> selectors_;
  std::vector<Plan> plans_;
  std::optional<uint64_t> exact_records_;
  uint64_t all_blocks_ = 0;
};

}  // namespace ladle
