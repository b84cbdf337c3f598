#include <algorithm>

#include "readers/fetch/cell_loader.hpp"

namespace ladle {
namespace {

double mean_gap_of(const RankSummary& ranks, double density) {
  const auto bytes = static_cast<double>(ranks.cells() * ranks.cell_size);
  const double record_bytes = bytes / static_cast<double>(std::max<uint64_t>(ranks.records, 1));
  return density > 0 ? record_bytes * (1 / density - 1) : Scheduler::kFarApart;
}

class PlainLoader final : public CellLoader {
 public:
  PlainLoader(const Input& input, const RankSummary& ranks, double density, Context& context)
      : context_(context),
        ranges_(
            input.source().open_ranges(Access::random, ByteSource::Reads::whole_pages, context)),
        costs_(input.source().costs()),
        scheduler_(*ranges_, costs_, ranks.bytes, mean_gap_of(ranks, density),
                   input.options().max_gap, context_) {}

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
    return [this, &batch] { scheduler_.read(batch); };
  }

 private:
  Context& context_;
  std::unique_ptr<RangeReader> ranges_;
  ReadCosts costs_;
  Scheduler scheduler_;
};

}  // namespace

std::unique_ptr<CellLoader> make_plain_loader(const Input& input, const RankSummary& ranks,
                                              double density, Context& context) {
  return std::make_unique<PlainLoader>(input, ranks, density, context);
}

}  // namespace ladle
