#pragma once

#include <functional>
#include <memory>

#include "index/restart_table.hpp"
#include "index/table_pages.hpp"
#include "storage/scheduler.hpp"

namespace ladle {

/// Brings the cells that a fetch needs into memory, batch by batch, in one forward pass.
class CellLoader {
 public:
  virtual ~CellLoader() = default;

  /// Returns how many threads may load batches. It allows each batch four times its size in memory,
  /// to cover the batch's records.
  virtual unsigned threads(size_t batches_per_thread) const = 0;

  /// `begin` and `place` work like Scheduler::begin and Scheduler::place.
  virtual void begin(ReadBatch& batch) = 0;
  virtual std::optional<size_t> place(ReadBatch& batch, uint64_t offset) = 0;

  /// Ends a batch, which must not be empty. Returns a function that loads the batch. Call that
  /// function exactly once, on any thread.
  virtual std::function<void()> seal(ReadBatch& batch) = 0;
};

/// Returns a loader that reads the blocks of a plain input. `density` is the approximate share of
/// the records that will be fetched.
std::unique_ptr<CellLoader> make_plain_loader(const Input& input, const RankSummary& ranks,
                                              double density, Context& context);

/// Returns a loader that decodes the spans that hold the cells. It decodes each span only as far as
/// needed.
std::unique_ptr<CellLoader> make_span_loader(const Input& input, const RankSummary& ranks,
                                             const RestartTable& restarts, Context& context);

}  // namespace ladle
