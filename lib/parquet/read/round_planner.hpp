#pragma once

#include <deque>

#include "parquet/read/page_tally.hpp"
#include "parquet/read/page_task.hpp"
#include "parquet/read/row_recipe.hpp"
#include "positions/position_cursor.hpp"

namespace ladle::parquet {

/// One pass over some rows of a file. All of it must outlive the pass.
struct RowPass {
  const ParquetFile& file;
  /// The population's.
  const Schema& schema;
  const RowRecipe& recipe;
  /// The position of the file's first row.
  uint64_t first;
  /// Null for a scan, which wants all rows and is counted as such.
  PositionCursor* cursor;
  PageTally& tally;
};

/// Divides a pass into rounds, and finds the pages of each one's chunks. Those of a local file are
/// found as their turn comes, and those of a remote one for several rounds at a time, side by side.
class RoundPlanner {
 public:
  RoundPlanner(const RowPass& pass, const RangeReader& ranges, MemoryRoom& room);

  /// Null at the end.
  std::shared_ptr<Round> next_round();
  /// Whether the last round has another chunk.
  bool has_chunk() const { return !rounds_.empty() && !rounds_.front().chunks.empty(); }
  /// They come in the order of the file.
  std::shared_ptr<ChunkRead> next_chunk();

 private:
  struct Planned {
    std::shared_ptr<Round> round;
    std::deque<std::shared_ptr<ChunkRead>> chunks = {};
  };

  /// False at the end.
  bool add_round();
  void add_wanted_rows(Round& round);
  void plan_ahead();
  void map_side_by_side();
  void map(const Round& round, ChunkRead& chunk, MetadataReader& reader,
           const KnownHeaders& known) const;

  RowPass pass_;
  Context& context_;
  ReadCosts costs_;
  MemoryRoom& room_;
  MetadataReader metadata_;
  uint64_t next_row_ = 0;       // Of a scan.
  std::deque<Planned> rounds_;  // The first is under way.
};

}  // namespace ladle::parquet
