#include <cstring>

#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/output_log.hpp"
#include "positions/sample_positions.hpp"
#include "selection/reorderer.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

void write_binary(RecordSink& writer, PositionBatch batch, bool one_by_one) {
  const size_t step = one_by_one ? 1 : batch.size();
  for (size_t i = 0; i < batch.size(); i += step) {
    writer.write(batch[i], {reinterpret_cast<const char*>(&batch[i]), step * sizeof(uint64_t)},
                 true);
  }
}

/// Gathers 8-byte records into batches of positions again.
class Batcher final : public RecordSink {
 public:
  explicit Batcher(const PositionCallback& on_batch) : on_batch_(on_batch) {}

  void write(uint64_t /*position*/, std::string_view fragment, bool /*last*/) override {
    std::memcpy(&batch_.emplace_back(), fragment.data(), sizeof(uint64_t));
    if (batch_.size() == 4096) flush();
  }

  void flush() override {
    if (!batch_.empty()) on_batch_(batch_);
    batch_.clear();
  }

 private:
  const PositionCallback& on_batch_;
  std::vector<uint64_t> batch_;
};

void generate(Job& job, uint64_t population, const PositionOptions& options,
              const PositionCallback& on_batch) {
  if (population > kMaxPopulation) throw UsageError("the population must be at most 2^63");
  Context& context = job.context();
  Stopwatch stopwatch;
  const uint64_t seed = job.settle_seed(options.seed);
  const uint64_t memory =
      options.shuffle ? context.memory(budget::kShuffledPositions) : context.memory();
  const PositionPlan plan({seed, options.count.of(population), options.replace, options.generator},
                          population, context, memory);
  std::optional<Reorderer> shuffler;
  if (options.shuffle) {
    shuffler.emplace(random_order(seed), context, memory);
    shuffler->require_room(plan.sampled(), static_cast<double>(plan.sampled()) * sizeof(uint64_t));
  }
  plan.add_to(job.report());
  note_if_short_of(options.count, job.report(), job.context());
  const Positions stream = plan.generate();
  uint64_t done = 0;
  for (PositionBatch batch = stream->next(); !batch.empty(); batch = stream->next()) {
    if (shuffler) {
      write_binary(*shuffler, batch, true);
    } else {
      on_batch(batch);
    }
    context.progress("writing", done += batch.size(), plan.sampled());
  }
  if (shuffler) {
    Batcher batcher(on_batch);
    std::move(*shuffler).drain(batcher);
    batcher.flush();
  }
  job.report().seconds.positions = stopwatch.lap();
}

}  // namespace

Report run_positions(uint64_t population, const PositionOptions& options, const Output& output,
                     PositionEncoding encoding, FileSystem& system) {
  Job job(options, system);
  RecordWriter& writer = job.open(output);
  const bool one_by_one = std::holds_alternative<Output::Records>(output.target());
  generate(job, population, options, [&](PositionBatch batch) {
    if (encoding == PositionEncoding::decimal_lines) {
      for (const uint64_t position : batch) write_decimal(writer, position);
    } else {
      write_binary(writer, batch, one_by_one);
    }
  });
  writer.finish();
  return job.finish();
}

Report positions(uint64_t population, const PositionOptions& options, const Output& output,
                 PositionEncoding encoding) {
  return run_positions(population, options, output, encoding, FileSystem::kernel());
}

Report positions(uint64_t population, const PositionOptions& options,
                 const PositionCallback& on_batch) {
  Job job(options, FileSystem::kernel());
  generate(job, population, options, on_batch);
  return job.finish();
}

std::vector<uint64_t> positions(uint64_t population, Count count, uint64_t seed) {
  PositionOptions options;
  options.count = count;
  options.seed = seed;
  std::vector<uint64_t> all;
  all.reserve(std::min(count.of(population), population));
  positions(population, options,
            [&](PositionBatch batch) { all.insert(all.end(), batch.begin(), batch.end()); });
  return all;
}

}  // namespace ladle
