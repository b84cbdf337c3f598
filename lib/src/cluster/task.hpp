#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "index/table_pages.hpp"
#include "storage/byte_source.hpp"

namespace ladle::cluster {

/// A file, or a stretch of one. Every process reads the file as the survey saw it.
struct Piece {
  /// How a large file is shared out.
  enum class Cut {
    never,
    /// It has the lines that start in [begin, end).
    at_lines,
    /// An index or arithmetic finds any record, so it has a range of their numbers.
    at_records,
  };

  std::filesystem::path path;
  SourceVersion version;
  Cut cut = Cut::never;
  /// Its share of the stored bytes.
  uint64_t begin = 0;
  uint64_t end = 0;

  /// Once they are known: the records of the file, or with `at_lines` of the stretch.
  std::optional<uint64_t> counted;
  /// How many of those belong to the pieces before and after it.
  uint64_t before = 0;
  uint64_t after = 0;

  /// If a scan made a rank table: what it found, and where its pages are in the task's table file.
  std::optional<RankSummary> ranks;
  uint64_t table_offset = 0;

  uint64_t records() const { return counted.value_or(0) - before - after; }
};

/// Neighbouring pieces, which one worker takes together. Only the first may begin inside its file,
/// and only the last may end inside.
struct Task {
  std::vector<Piece> pieces;

  /// Empty while a piece is still to be counted.
  std::optional<uint64_t> records() const;
  /// The inputs' blocks that begin in it.
  uint64_t blocks(uint64_t block_size) const;

  /// For sending to another process of the same release.
  std::string encode() const;
  static Task decode(std::string_view bytes);
};

/// Shares out surveyed files, in order, among at least one task of about `task_bytes` each.
/// The number of workers plays no part, so that neither do they in the result.
std::vector<Task> divide(const std::vector<Task>& surveys, std::optional<uint64_t> task_bytes);

}  // namespace ladle::cluster
