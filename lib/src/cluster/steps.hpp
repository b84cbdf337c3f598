#pragma once

#include <filesystem>
#include <vector>

#include "cluster/task.hpp"
#include "ladle/ladle.hpp"
#include "readers/population.hpp"

// Sampling as a series of steps that can run in different processes: see docs/cluster.md. The steps
// exchange records, rank tables and positions through files. Each file is written whole or not at
// all, so any step can be run again.

namespace ladle::cluster {

struct Outcome {
  Task task;
  Report report;
};

/// Where a task's positions are in the file that `draw` wrote, and what they refer to.
struct PositionRange {
  std::filesystem::path file;
  uint64_t skipped = 0;
  uint64_t count = 0;
  /// The position of the task's first record.
  uint64_t first_record = 0;
};

/// What all steps of one job have in common.
struct Steps {
  /// For sampling, the options must include a seed.
  const SampleOptions& options;
  FileSystem& system;
  /// The lead: the input files that define the header. See `survey_lead`.
  Task lead = {};
  Intent intent = {};

  /// Throws UsageError if the job cannot run on a cluster. Returns the files: see `list_inputs`.
  Inputs admit(const Inputs& inputs) const;

  /// Gives an empty population the header of the lead files.
  void read_lead(Population& population) const;

  /// Surveys the inputs up to and including the first one that is not empty. Those files are the
  /// lead.
  Outcome survey_lead(const Inputs& inputs) const;
  /// Validates each file's header against the lead's, and gathers what can be known without a scan.
  Outcome survey(const Inputs& inputs) const;

  /// Throws InputError if the job would separate files that are mates. Such files may be in
  /// different surveys.
  void check_no_mates(const std::vector<Task>& surveys) const;

  /// Counts the records that the survey could not count. Writes rank tables to the file `tables`,
  /// unless that path is empty.
  Outcome count(Task task, const std::filesystem::path& tables) const;

  /// Writes the sample's positions to `file`, and fills `ranges` with each task's range of them.
  Report draw(const std::vector<uint64_t>& task_records, const std::filesystem::path& file,
              std::vector<PositionRange>& ranges) const;

  /// A part is either an input for `join`, or a finished output with its own header.
  enum class PartKind { to_join, standalone };
  Report fetch(const Task& task, const std::filesystem::path& tables, const PositionRange& range,
               const std::filesystem::path& part, PartKind kind) const;

  /// Writes the header and the parts' records, shuffled if the options say so.
  Report join(const Inputs& parts, const Output& output) const;
};

}  // namespace ladle::cluster
