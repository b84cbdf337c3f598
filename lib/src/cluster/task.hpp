#pragma once

#include <optional>
#include <string>
#include <vector>

#include "readers/piece.hpp"

namespace ladle::cluster {

/// Consecutive pieces that one worker processes together. Only the first piece may begin in the
/// middle of its file, and only the last may end in the middle.
struct Task {
  std::vector<Piece> pieces = {};
  /// The scratch file with the pieces' rank tables. Empty if there is none.
  std::string rank_file = {};

  /// Returns nothing if a piece has not been counted yet.
  std::optional<uint64_t> records() const;
  /// Returns the number of input blocks that begin within this task.
  uint64_t blocks(uint64_t block_size) const;
};

/// Extends the lead with the files that change the common header or schema, for example because a
/// column is optional only in those files. Every later step then sees the complete header and
/// schema.
void complete_lead(Lead& lead, const std::vector<Piece>& files);

/// Returns the stored bytes of a task, for inputs of `total` bytes. Unless a size is `asked` for,
/// each of `threads` threads gets a few tasks. With 0 threads, the size depends on the inputs
/// alone.
uint64_t settle_task_bytes(uint64_t total, std::optional<uint64_t> asked, unsigned threads);

/// Divides the files, in order, into one or more tasks of about `task_bytes` each.
std::vector<Task> divide(const std::vector<Piece>& files, uint64_t task_bytes);

/// Sets `first_row` in the pieces of these tasks, which must be counted.
void number_rows(std::vector<Task>& tasks);

}  // namespace ladle::cluster
