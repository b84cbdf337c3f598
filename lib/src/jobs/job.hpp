#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "ladle/ladle.hpp"
#include "output/record_writer.hpp"

namespace ladle {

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
  /// No output may be one of `inputs`, or an index.
  Job(const InputOptions& options, const Inputs& inputs, FileSystem& system);
  /// A job that reads no file.
  Job(const RunOptions& options, FileSystem& system);

  Context& context() { return context_; }
  Report& report() { return report_; }

  /// The given seed or a new one, which the report then shows.
  uint64_t settle_seed(std::optional<uint64_t> seed);

  /// Opens one of `siblings` outputs that share the buffers of `context`.
  RecordWriter& open(const Output& output, Context& context, size_t siblings = 1);

  /// Takes over what a subjob has put into its report.
  void adopt(const Report& subjob);

  /// Makes a note if the report shows fewer records than were asked for.
  void note_if_short_of(Count count, std::string_view which = {});

  /// Completes the report and commits the outputs, whose writers must have finished.
  Report finish();

 private:
  Job(const RunOptions& options, std::span<const std::filesystem::path> inputs,
      std::filesystem::path index, FileSystem& system);

  void admit(OutputFile& file);

  Stopwatch stopwatch_;
  std::optional<uint64_t> kernel_bytes_before_;
  Context context_;
  std::span<const std::filesystem::path> inputs_;
  std::filesystem::path index_;
  Report report_;
  std::vector<std::unique_ptr<RecordWriter>> writers_;
  std::optional<OutputFile> report_file_;
  std::vector<OutputFile*> files_;
};

}  // namespace ladle
