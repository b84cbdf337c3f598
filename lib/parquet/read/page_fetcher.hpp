#pragma once

#include "base/ordered_pipeline.hpp"
#include "parquet/read/round_planner.hpp"

namespace ladle::parquet {

/// Fetches the pages that a pass needs, in file order and each only once, and decodes them on all
/// threads.
class PageFetcher {
 public:
  explicit PageFetcher(const RowPass& pass);

  /// Returns the next task, or null at the end. The task is valid until the next call. The tasks of
  /// a round come leaf by leaf.
  PageTask* next(const std::function<void()>& on_wait) { return pipeline_.next(on_wait); }

  /// The size of the slice blocks that the tasks produce.
  size_t block_bytes() const { return block_bytes_; }

 private:
  bool plan(PageTask& task);
  void plan_pages(PageTask& task);
  std::span<const MappedPage> take_pages();
  void schedule(PageTask& task, bool is_first);

  RowPass pass_;
  Context& context_;
  size_t block_bytes_;
  std::unique_ptr<RangeReader> ranges_;
  Scheduler scheduler_;
  MemoryQuota room_;
  PageMemory memory_;

  RoundPlanner rounds_;
  std::shared_ptr<Round> round_;
  std::shared_ptr<ChunkRead> chunk_;
  size_t next_page_ = 0;
  std::future<uint64_t> next_first_row_;

  OrderedPipeline<PageTask> pipeline_;  // Last, so that its threads end first.
};

}  // namespace ladle::parquet
