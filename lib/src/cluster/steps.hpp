#pragma once

#include <filesystem>
#include <vector>

#include "cluster/task.hpp"
#include "ladle/ladle.hpp"
#include "readers/population.hpp"

// A sample as steps that can run in different processes: see docs/cluster.md. They pass on records,
// rank tables and positions in files, each written whole or not at all, so any step can be run
// again.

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
  /// Those for sampling must have a seed.
  const SampleOptions& options;
  FileSystem& system;
  /// The files that make the header: see `survey_lead`.
  Task lead = {};
  Intent intent = {};

  /// Throws UsageError if the job cannot run on a cluster. Returns the files: see `list_inputs`.
  Inputs admit(const Inputs& inputs) const;

  /// Gives an empty population the header of the lead.
  void read_lead(Population& population) const;

  /// Surveys the inputs up to the first that is not empty.
  Outcome survey_lead(const Inputs& inputs) const;
  /// Holds each file's header against the lead's, and learns what it can without a scan.
  Outcome survey(const Inputs& inputs) const;

  /// Throws InputError if the job would part files that are mates, which no one survey need show.
  void check_no_mates(const std::vector<Task>& surveys) const;

  /// Counts what the survey could not. Rank tables go to `tables`, unless that is empty.
  Outcome count(Task task, const std::filesystem::path& tables) const;

  /// Writes the sample's positions to `file`, and gives each task its share of them.
  Report draw(const std::vector<uint64_t>& task_records, const std::filesystem::path& file,
              std::vector<PositionRange>& ranges) const;

  /// A part is either for `join`, or a result of its own, under the header.
  enum class PartKind { to_join, standalone };
  Report fetch(const Task& task, const std::filesystem::path& tables, const PositionRange& range,
               const std::filesystem::path& part, PartKind kind) const;

  /// Writes the header and the parts' records, shuffled if the options say so.
  Report join(const Inputs& parts, const Output& output) const;
};

}  // namespace ladle::cluster
