#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "jobs/job.hpp"
#include "jobs/mate_names.hpp"
#include "readers/population.hpp"

namespace ladle {

/// One population on its way to its outputs. A job has one subjob, or one for each mate.
class Subjob {
 public:
  /// `names` is null unless the subjob is a mate's.
  Subjob(const Inputs& inputs, const InputOptions& options, Context& context,
         std::vector<RecordWriter*> writers, MateNames* names);

  Context& context() { return population_.context(); }
  Population& population() { return population_; }
  Report& report() { return report_; }
  const std::vector<RecordWriter*>& writers() const { return writers_; }

  /// Adds the time since the last call to one of the report's stages.
  void end_stage(double Timings::*stage) { report_.seconds.*stage += stopwatch_.lap(); }

  /// `sink`, behind the checks that selected records get. They must come in input order.
  RecordSink& checked(RecordSink& sink);

  /// Writes the header to every output and runs `attempt`. If an index fails it, and the outputs
  /// can be taken back, starts again without that index.
  void run(const std::function<void()>& attempt);

 private:
  Stopwatch stopwatch_;
  Population population_;
  std::vector<RecordWriter*> writers_;
  MateNames* names_;
  Report report_;
  std::vector<std::unique_ptr<RecordSink>> checks_;
};

/// Runs `work` on one subjob over all the inputs.
void run_subjob(Job& job, const Inputs& inputs, const InputOptions& options,
                const std::vector<Output>& outputs, const std::function<void(Subjob&)>& work);

/// Runs `work` on a subjob for each input, side by side, because one program may be feeding them
/// all. Throws InputError unless they turn out to be mates.
void run_mates(Job& job, const Inputs& inputs, const InputOptions& options,
               const std::vector<std::vector<Output>>& outputs,
               const std::function<void(Subjob&)>& work);

}  // namespace ladle
