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
  uint64_t fetched_blocks = 0;
  uint64_t bound_blocks = 0;
  uint64_t scratch_bytes = 0;
  /// The share of the records that is fetched, if that can be told.
  std::optional<double> share;
  /// How the positions are made; empty if the rest cannot be predicted.
  std::string positions;
};

/// Makes the plans that a run would execute for one population, and predicts their cost.
class Forecaster {
 public:
  /// Throws what a run would before its scan.
  Forecaster(const Inputs& inputs, const SampleOptions& options, const Intent& intent, bool is_mate,
             Context& context);

  const Population& population() const { return population_; }
  const RecordFormat& format() const { return *population_.header().layout().format; }
  /// That of the selector, and then those of its fallbacks.
  const std::vector<Plan>& plans() const { return plans_; }
  /// Of the last of those, as all predictions but that of the traffic are.
  Needs needs() const { return selectors_.back()->needs(); }

  std::optional<uint64_t> exact_records() const { return exact_records_; }
  std::optional<uint64_t> estimate_records() const;

  void add_scan_to(Prediction& prediction) const;
  void add_choice_to(Prediction& prediction, uint64_t records, bool is_exact, bool has_rest) const;

  /// Beyond what opening the inputs has cost. `share` is that of the records which are chosen, if
  /// it is known.
  Traffic predict_traffic(std::optional<double> share);
  /// Whether that lacks a fetch whose size only the records themselves could tell.
  bool leaves_out_a_fetch(std::optional<double> share) const;

 private:
  uint64_t blocks_of(const ReaderFacts& facts) const;
  uint64_t predict_fetch(uint64_t records, uint64_t sampled) const;
  /// Asks each reader, side by side if they are remote.
  template <class Ask>
  auto ask_readers(const Ask& ask) const;

  Population population_;
  /// The options in place of those given, for paired alignments.
  std::optional<SampleOptions> keyed_;
  std::vector<std::unique_ptr<Selector>> selectors_;
  std::vector<Plan> plans_;
  std::optional<uint64_t> exact_records_;
};

}  // namespace ladle
