#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <vector>

#include "jobs/record_writer.hpp"
#include "ladle/ladle.hpp"
#include "positions/sample_positions.hpp"

namespace ladle {

class Population;

class Stopwatch {
 public:
  /// The seconds since the start, or since the last lap.
  double lap() {
    const auto before = std::exchange(start_, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(start_ - before).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// What every job has: a context, outputs that appear together at the end, and a report.
class Job {
 public:
  /// No output may be one of `inputs`.
  Job(const RunOptions& options, const Inputs& inputs, FileSystem& system);

  Context& context() { return context_; }
  Report& report() { return report_; }

  /// The given seed or a new one, which the report then shows.
  uint64_t settle_seed(std::optional<uint64_t> seed);

  RecordWriter& open(const Output& output);

  /// Takes back what the outputs hold, if all can.
  bool restart();

  /// Puts a plan into the report, with a note if it gives fewer records than were asked for.
  void record(const PositionPlan& plan, uint64_t population, uint64_t asked_for);
  void record(const Population& population);

  /// Completes the report and commits the outputs.
  Report finish();

 private:
  void admit(OutputFile& file);

  Stopwatch stopwatch_;
  std::optional<uint64_t> kernel_bytes_before_;
  Context context_;
  const Inputs& inputs_;
  Report report_;
  std::vector<std::unique_ptr<RecordWriter>> writers_;
  std::optional<OutputFile> report_file_;
  std::vector<OutputFile*> files_;
};

}  // namespace ladle
