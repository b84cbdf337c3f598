#pragma once

#include <functional>
#include <vector>

#include "jobs/mate_names.hpp"
#include "jobs/planner.hpp"
#include "output/record_writer.hpp"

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
  std::vector<std::unique_ptr<RecordWriter>> converters_;
  Report& report_;
  MateNames* names_;
  size_t mates_;
};

}  // namespace ladle
