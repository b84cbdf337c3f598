#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "formats/layout.hpp"
#include "formats/partitions.hpp"
#include "index/table_pages.hpp"
#include "storage/byte_source.hpp"

namespace ladle {

/// Describes an input, or a stretch of one, as a plain value that another process can open. Every
/// process must find the input in the version that the first process saw.
struct Piece {
  /// How a large input is divided into pieces.
  enum class Cut {
    never,
    /// The piece has the lines that start in [begin, end).
    at_lines,
    /// The piece has a range of record numbers. An index or arithmetic can locate any record.
    at_records,
    /// Like `at_records`, but the range consists of whole row groups.
    at_row_groups,
  };

  std::filesystem::path path;
  SourceVersion version;
  Cut cut = Cut::never;
  /// See ReaderFacts.
  bool can_rank = false;
  /// The piece's range of the stored bytes.
  uint64_t begin = 0;
  uint64_t end = 0;

  /// The number of records in the whole input, or with `at_lines` in this piece alone. Empty until
  /// the number is known.
  std::optional<uint64_t> counted;
  /// How many of the `counted` records belong to the pieces before and after this one.
  uint64_t before = 0;
  uint64_t after = 0;

  /// Set if a scan made a rank table: the table's summary, and the offset of its pages in the rank
  /// file.
  std::optional<RankSummary> ranks;
  uint64_t table_offset = 0;

  /// The number of each row group's first record, followed by the total number of records. Cleared
  /// when the input is cut into pieces.
  std::vector<uint64_t> row_groups = {};
  /// A digest of the common schema, or of the merged header, after this file was added to it. It
  /// covers all else that one file can tell the readers of the others.
  uint64_t table_digest = 0;
  FirstReads first_reads = {};
  /// See ReaderFacts.
  bool has_pairs = false;
  /// The input's name as the caller gave it. `path` is absolute, since each process has its own
  /// working folder.
  std::string name = {};
  /// The number of the piece's first record within its input. With `at_lines`, it is known only
  /// after the pieces before it have been counted.
  uint64_t first_row = 0;

  uint64_t records() const { return counted.value_or(0) - before - after; }
};

/// What the readers of any piece must know about all inputs.
struct Lead {
  /// The files up to the first one that is not empty, and each later file that adds to the header,
  /// the schema or the columns.
  std::vector<Piece> files = {};
  /// The number of inputs.
  size_t inputs = 0;
  PartitionKeys partition_keys = {};
  /// The files whose folders add a column, or change its type.
  std::vector<std::filesystem::path> folder_examples = {};
};

}  // namespace ladle
