#pragma once

#include <functional>
#include <vector>

#include "jobs/mate_names.hpp"
#include "jobs/planner.hpp"
#include "output/record_writer.hpp"
#include "shaping/output_shaping.hpp"

namespace ladle {

/// The part of a job that takes one population to its outputs: the whole job, one of its mates, or
/// one task of a cluster. It executes plans.
class Subjob {
 public:
  /// `names` is null unless the population is one of several mates.
  Subjob(Population& population, std::vector<RecordWriter*> writers, Report& report,
         MateNames* names = nullptr, size_t mates = 1)
      : population_(population),
        writers_(std::move(writers)),
        report_(report),
        names_(names),
        mates_(mates) {}

  Population& population() const { return population_; }
  const std::vector<RecordWriter*>& writers() const { return writers_; }
  Report& report() const { return report_; }

  /// Bypasses the format's own writer, if it has one.
  void keep_records_as_read() { uses_own_writer_ = false; }
  /// The selector sets these weights, and the reshapers read them.
  void set_weights(DesignWeights* weights) { weights_ = weights; }

  /// Returns a sink that gives records the form which that output takes, and passes them to `next`.
  /// It is `next` itself if they stay as they are. It is valid until the next attempt.
  RecordSink& reshaping(size_t output, RecordSink& next);

  /// Writes the header to every output, runs `attempt`, and finishes the outputs. If the attempt
  /// fails because of a bad index, and the outputs can be restarted, retries without that index.
  void run(const std::function<void()>& attempt);

  /// Prepares the inputs as the plan says, and runs the selector. The chosen records pass through
  /// the format's audit to `selected`. Returns false if the selector's fallback must be used
  /// instead.
  bool execute(const Plan& plan, Selector& selector, uint64_t seed, RecordSink& selected,
               RecordSink* rest = nullptr, const SizeCheck& check_size = accept_any_size);

 private:
  Stopwatch stopwatch_;
  Population& population_;
  std::vector<RecordWriter*> writers_;
  bool uses_own_writer_ = true;
  DesignWeights* weights_ = nullptr;
  std::optional<OutputShaping> shaping_;
  std::vector<std::unique_ptr<RecordSink>> reshapers_;
  Report& report_;
  MateNames* names_;
  size_t mates_;
};

}  // namespace ladle
