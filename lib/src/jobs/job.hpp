#pragma once

#include <optional>

#include "base/machine.hpp"
#include "base/stopwatch.hpp"
#include "ladle/ladle.hpp"
#include "output/output_set.hpp"
#include "output/trace_writer.hpp"
#include "readers/input_list.hpp"

namespace ladle {

/// Returns the Intent of a job that writes records to these outputs.
Intent intent_to_write(const std::vector<Output>& outputs, NamedColumns columns = {});

/// What every job has: a context, outputs that appear together at the end, and a report.
class Job {
 public:
  /// Lists the inputs. An output that names an input or an index will be refused.
  Job(const InputOptions& options, const Inputs& named, FileSystem& system, Intent intent = {},
      bool paired = false);
  /// A job whose inputs are listed by `list`, since they have options of their own.
  Job(const InputOptions& options, FileSystem& system,
      const std::function<ListedInputs(Context&)>& list);
  /// Makes a job that lists no inputs, because it is given its pieces or reads nothing.
  Job(const RunOptions& options, FileSystem& system);

  const Inputs& inputs() const { return inputs_.files; }
  const Inputs& inputs_of(size_t mate) const { return inputs_.of_mates.at(mate); }
  const Intent& intent() const { return intent_; }
  Context& context() { return context_; }
  OutputSet& outputs() { return outputs_; }
  Report& report() { return report_; }

  /// Returns the given seed, or a new random one. Stores the seed in the report.
  uint64_t settle_seed(std::optional<uint64_t> seed);

  /// Opens the job's only output, or one of several that are written in turn.
  RecordWriter& open(const Output& output) { return *outputs_.open({output}, context_).front(); }

  /// Completes the report and commits the outputs, whose writers must have finished. What the
  /// report already says about other processes stays.
  Report finish();

 private:
  void open_reports(const RunOptions& options);

  Stopwatch stopwatch_;
  std::optional<uint64_t> kernel_bytes_before_ = kernel_read_bytes();
  Context context_;
  TraceWriter trace_;
  Intent intent_;
  ListedInputs inputs_;
  OutputSet outputs_;
  Report report_;
};

}  // namespace ladle
