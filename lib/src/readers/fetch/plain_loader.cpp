#include <algorithm>

#include "readers/fetch/cell_loader.hpp"

namespace ladle {
namespace {

class PlainLoader final : public CellLoader {
 public:
  PlainLoader(const Input& input, const RankSummary& ranks)
      : context_(input.context()),
        ranges_(input.source().open_ranges(Access::random, ByteSource::Reads::whole_pages)),
        costs_(input.source().costs()),
        scheduler_(*ranges_, costs_, ranks.bytes, input.options().max_gap, context_) {}

  unsigned threads(size_t batches_per_thread) const override {
    const unsigned wanted = std::max(context_.threads(), costs_.waiting_threads);
    return context_.affordable_threads(
        wanted, 4 * batches_per_thread * Scheduler::batch_bytes(costs_, context_.block_size()));
  }

  void begin(ReadBatch& batch) override { scheduler_.begin(batch); }

  std::optional<size_t> place(ReadBatch& batch, uint64_t offset) override {
    return scheduler_.place(batch, offset);
  }

  std::function<void()> seal(ReadBatch& batch) override {
    return [this, &batch] { ranges_->read_all(batch.requests, context_.ledger().fetch); };
  }

 private:
  Context& context_;
  std::unique_ptr<RangeReader> ranges_;
  ReadCosts costs_;
  Scheduler scheduler_;
};

}  // namespace

std::unique_ptr<CellLoader> make_plain_loader(const Input& input, const RankSummary& ranks) {
  return std::make_unique<PlainLoader>(input, ranks);
}

}  // namespace ladle
