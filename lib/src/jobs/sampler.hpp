#pragma once

#include <functional>

#include "jobs/planner.hpp"
#include "jobs/subjob.hpp"

namespace ladle {

/// One attempt at a sample in one subjob: what every way of choosing records works with.
struct Sampler {
  Subjob& subjob;
  const SampleOptions& options;
  uint64_t seed;
  /// Takes the chosen records, in input order.
  RecordSink& selected;
  /// Takes the others; may be null.
  RecordSink* rest;
  /// What choosing may use.
  uint64_t memory;

  /// Reads the records at some positions, and returns the population's size. `open` gives the
  /// positions; if they may repeat it is called twice, and a record is still read only once.
  uint64_t deliver(const std::function<Positions()>& open) const;

  /// Throws InputError if the options gave another number of records.
  void check_count(uint64_t found) const;
};

/// -n, with or without replacement.
void sample_uniformly(const Sampler& sampler, Plan::Route route);
/// -p, by record or by key.
void sample_independently(const Sampler& sampler);
/// -w and -g.
void sample_by_columns(const Sampler& sampler);

}  // namespace ladle
