#include <algorithm>

#include "readers/fetch/cell_loader.hpp"

namespace ladle {
namespace {

class PlainLoader final : public CellLoader {
 public:
  PlainLoader(const Input& input, const RankSummary& ranks, BatchReader& reader)
      : context_(input.context()),
        reader_(reader),
        file_(input.file().open(File::Access::random, input.options().direct)),
        scheduler_(file_, ranks.bytes, input.options().max_gap, context_) {}

  unsigned threads(size_t batches_per_thread) const override {
    // Direct I/O has no read-ahead, so only waiting threads keep the device busy.
    const unsigned wanted = std::max(context_.threads(), file_.is_direct() ? 8U : 1U);
    return context_.affordable_threads(
        wanted,
        4 * batches_per_thread * Scheduler::batch_bytes(context_.block_size(), file_.is_direct()));
  }

  void begin(ReadBatch& batch) override { scheduler_.begin(batch); }

  std::optional<size_t> place(ReadBatch& batch, uint64_t offset) override {
    return scheduler_.place(batch, offset);
  }

  std::function<void()> seal(ReadBatch& batch) override {
    return [this, &batch] { reader_.read(file_, batch.requests, context_.ledger().fetch); };
  }

 private:
  Context& context_;
  BatchReader& reader_;
  File file_;
  Scheduler scheduler_;
};

}  // namespace

std::unique_ptr<CellLoader> make_plain_loader(const Input& input, const RankSummary& ranks,
                                              BatchReader& reader) {
  return std::make_unique<PlainLoader>(input, ranks, reader);
}

}  // namespace ladle
