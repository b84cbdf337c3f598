#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/partitions.hpp"
#include "readers/piece.hpp"

namespace ladle::cluster {

/// Neighbouring pieces, which one worker takes together. Only the first may begin inside its file,
/// and only the last may end inside.
struct Task {
  std::vector<Piece> pieces;
  /// Of a lead: whether the job has more inputs than one.
  bool leads_several = false;
  /// Of a lead: those of all the job's inputs.
  PartitionKeys partition_keys = {};

  /// Empty while a piece is still to be counted.
  std::optional<uint64_t> records() const;
  /// The inputs' blocks that begin in it.
  uint64_t blocks(uint64_t block_size) const;

  /// For sending to another process of the same release.
  std::string encode() const;
  static Task decode(std::string_view bytes);
};

/// The lead, and the surveyed files that change the header or the schema which it makes: by
/// a column that is optional in them alone, for example. Every later step then has the whole table.
Task complete_lead(Task lead, const std::vector<Task>& surveys);

/// Shares out surveyed files, in order, among at least one task of about `task_bytes` each.
/// The number of workers plays no part, so that neither do they in the result.
std::vector<Task> divide(const std::vector<Task>& surveys, std::optional<uint64_t> task_bytes);

}  // namespace ladle::cluster
