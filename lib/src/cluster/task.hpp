#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/partitions.hpp"
#include "readers/piece.hpp"

namespace ladle::cluster {

/// Consecutive pieces that one worker processes together. Only the first piece may begin in the
/// middle of its file, and only the last may end in the middle.
struct Task {
  std::vector<Piece> pieces;
  /// Set only in a lead: whether the job has more than one input.
  bool leads_several = false;
  /// Set only in a lead: the partition keys of all the job's inputs.
  PartitionKeys partition_keys = {};

  /// Returns nothing if a piece has not been counted yet.
  std::optional<uint64_t> records() const;
  /// Returns the number of input blocks that begin within this task.
  uint64_t blocks(uint64_t block_size) const;

  /// Serialises the task for another process that runs the same release.
  std::string encode() const;
  static Task decode(std::string_view bytes);
};

/// Extends the lead with the surveyed files that change the common header or schema, for example
/// because a column is optional only in those files. Every later step then sees the complete header
/// and schema.
Task complete_lead(Task lead, const std::vector<Task>& surveys);

/// Divides the surveyed files, in order, into one or more tasks of about `task_bytes` each. The
/// division does not depend on the number of workers, so the result does not either.
std::vector<Task> divide(const std::vector<Task>& surveys, std::optional<uint64_t> task_bytes);

}  // namespace ladle::cluster
