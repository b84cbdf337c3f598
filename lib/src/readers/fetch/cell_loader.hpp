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

  /// How many batches may be loaded at a time, if each also needs four times its size for its
  /// records.
  virtual unsigned threads(size_t batches_per_thread) const = 0;

  /// As for a Scheduler.
  virtual void begin(ReadBatch& batch) = 0;
  virtual std::optional<size_t> place(ReadBatch& batch, uint64_t offset) = 0;

  /// Ends a batch that is not empty. The function loads it, and must be called once, on any thread.
  virtual std::function<void()> seal(ReadBatch& batch) = 0;
};

/// Reads blocks, for about that share of the records.
std::unique_ptr<CellLoader> make_plain_loader(const Input& input, const RankSummary& ranks,
                                              double density, Context& context);

/// Decodes the spans that hold the cells, each only as far as it must.
std::unique_ptr<CellLoader> make_span_loader(const Input& input, const RankSummary& ranks,
                                             const RestartTable& restarts, Context& context);

}  // namespace ladle
