#pragma once

#include "base/ordered_pipeline.hpp"
#include "positions/position_cursor.hpp"
#include "readers/parquet/page_tally.hpp"
#include "readers/parquet/page_task.hpp"
#include "readers/parquet/row_recipe.hpp"

namespace ladle::parquet {

/// One pass over some rows of a file. All of it must outlive the pass.
struct RowPass {
  const ParquetFile& file;
  const RowRecipe& recipe;
  /// The position of the file's first row.
  uint64_t first;
  /// Null for a scan, which wants all rows and is counted as such.
  PositionCursor* cursor;
  PageTally& tally;
};

/// Fetches the pages that a pass needs in the order of the file, each once, and decodes them on
/// all threads.
class PageFetcher {
 public:
  explicit PageFetcher(const RowPass& pass);

  /// Valid until the next call; null at the end. A round's tasks come leaf by leaf.
  PageTask* next(const std::function<void()>& on_wait) { return pipeline_.next(on_wait); }

  /// Of the blocks that the tasks make.
  size_t block_bytes() const { return block_bytes_; }

 private:
  bool plan(PageTask& task);
  bool begin_round();
  void add_wanted_rows();
  void begin_chunk();
  void plan_pages(PageTask& task);
  std::span<const MappedPage> take_pages();
  void schedule(PageTask& task, bool is_first);

  RowPass pass_;
  Context& context_;
  size_t block_bytes_;
  std::unique_ptr<RangeReader> ranges_;
  MetadataReader metadata_;
  Scheduler scheduler_;
  ShareStore::Room room_;
  PageMemory memory_;

  uint64_t next_row_ = 0;  // Of a scan.
  std::shared_ptr<Round> round_;
  std::vector<size_t> slots_left_;  // The next is last.
  std::shared_ptr<ChunkRead> chunk_;
  size_t next_page_ = 0;
  std::future<uint64_t> next_first_row_;

  OrderedPipeline<PageTask> pipeline_;  // Last, so that its threads end first.
};

}  // namespace ladle::parquet
