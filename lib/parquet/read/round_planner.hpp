#pragma once

#include <deque>

#include "parquet/read/page_tally.hpp"
#include "parquet/read/page_task.hpp"
#include "parquet/read/row_recipe.hpp"
#include "positions/position_cursor.hpp"

namespace ladle::parquet {

/// One pass over some rows of a file. Everything that it refers to must outlive the pass.
struct RowPass {
  const ParquetFile& file;
  /// The population's schema.
  const Schema& schema;
  const RowRecipe& recipe;
  /// The position of the file's first row.
  uint64_t first;
  /// Null for a scan, which wants all rows and is reported as a scan.
  PositionCursor* cursor;
  PageTally& tally;
};

/// Divides a pass into rounds, and locates the pages of each round's chunks. For a local file, a
/// chunk's pages are located when the chunk is needed. For a remote file, the pages of several
/// rounds are located in parallel.
class RoundPlanner {
 public:
  RoundPlanner(const RowPass& pass, const RangeReader& ranges, MemoryQuota& room);

  /// Returns null when no round is left.
  std::shared_ptr<Round> next_round();
  /// Whether the current round has another chunk.
  bool has_chunk() const { return !rounds_.empty() && !rounds_.front().chunks.empty(); }
  /// Returns the chunks of the current round in file order.
  std::shared_ptr<ChunkRead> next_chunk();

 private:
  struct Planned {
    std::shared_ptr<Round> round;
    std::deque<std::shared_ptr<ChunkRead>> chunks = {};
  };

  /// Returns false when no wanted row is left.
  bool add_round();
  void add_wanted_rows(Round& round);
  void plan_ahead();
  void map_side_by_side();
  void map(const Round& round, ChunkRead& chunk, MetadataReader& reader,
           const KnownHeaders& known) const;

  RowPass pass_;
  Context& context_;
  ReadCosts costs_;
  MemoryQuota& room_;
  MetadataReader metadata_;
  uint64_t next_row_ = 0;       // The next row of a scan.
  std::deque<Planned> rounds_;  // The first is the current round.
};

}  // namespace ladle::parquet
