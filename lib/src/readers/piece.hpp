#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "formats/layout.hpp"
#include "index/table_pages.hpp"
#include "storage/byte_source.hpp"

namespace ladle {

/// An input, or a stretch of one, as a plain value that another process can open. Every process
/// reads the input as the first saw it.
struct Piece {
  /// How a large input is shared out.
  enum class Cut {
    never,
    /// It has the lines that start in [begin, end).
    at_lines,
    /// An index or arithmetic finds any record, so it has a range of their numbers.
    at_records,
    /// The same, but the range is that of some row groups.
    at_row_groups,
  };

  std::filesystem::path path;
  SourceVersion version;
  Cut cut = Cut::never;
  /// See ReaderFacts.
  bool can_rank = false;
  /// Its share of the stored bytes.
  uint64_t begin = 0;
  uint64_t end = 0;

  /// Once they are known: the records of the input, or with `at_lines` of the stretch.
  std::optional<uint64_t> counted;
  /// How many of those belong to the pieces before and after it.
  uint64_t before = 0;
  uint64_t after = 0;

  /// If a scan made a rank table: what it found, and where its pages are in a file of such tables.
  std::optional<RankSummary> ranks;
  uint64_t table_offset = 0;

  /// Until it is cut at them: the number of each one's first record, and then that of all.
  std::vector<uint64_t> row_groups = {};
  /// Stands for the common schema, or the merged header, after this file was added to it.
  uint64_t table_digest = 0;
  FirstReads first_reads = {};

  uint64_t records() const { return counted.value_or(0) - before - after; }
};

}  // namespace ladle
