#include "cluster/part_file.hpp"
#include "cluster/steps.hpp"
#include "jobs/job.hpp"
#include "jobs/subjob.hpp"
#include "readers/piece_reader.hpp"
#include "selection/reorderer.hpp"
#include "spill/position_spool.hpp"

namespace ladle::cluster {
namespace {

/// Selects the records at one task's range of the positions that `draw` wrote.
class RangeSelector final : public Selector {
 public:
  RangeSelector(const PositionRange& range, const SampleOptions& options)
      : range_(range),
        repeats_(options.replace ? Repeats::keep : Repeats::drop),
        kept_together_(Selector::create(options)->traits().kept_together) {}

  Traits traits() const override { return {.kept_together = kept_together_}; }

  Needs needs() const override { return {Needs::Reading::positions, Needs::Counting::required}; }

  bool choose(const SelectionContext& selection) override {
    Context& context = selection.context();
    const File file = File::open_to_read(context.system(), range_.file);
    const auto read = [&](uint64_t offset, std::span<char> out) {
      file.read_at(range_.skipped * sizeof(uint64_t) + offset, out, context.ledger().scratch);
    };
    selection.deliver([&] { return std::make_unique<StoredPositions>(range_.count, read); },
                      density_of(range_.count, selection.records.value()), repeats_,
                      range_.first_record);
    return true;
  }

 private:
  const PositionRange& range_;
  Repeats repeats_;
  KeptTogether kept_together_;
};

}  // namespace

Report Steps::fetch(const Task& task, const std::filesystem::path& tables,
                    const PositionRange& range, const std::filesystem::path& part,
                    PartKind kind) const {
  Job job(options, system);
  RecordWriter& file = job.open(part);
  PartWriter framed(file, job.context());
  RecordWriter& writer = kind == PartKind::to_join ? framed : file;
  Population population(options, job.context(), intent);
  read_lead(population);
  for (const Piece& piece : task.pieces) {
    population.add(std::make_unique<PieceReader>(piece, tables, population.setting()));
  }
  RangeSelector selector(range, options);
  Report own;  // The survey and the draw have reported these records and blocks already.
  Subjob subjob(population, {&writer}, own);
  if (kind == PartKind::to_join) subjob.keep_records_as_read();
  subjob.run([&] {
    subjob.execute(plan_job(population, selector.needs(), {}), selector, options.seed.value(),
                   *subjob.writers().front());
  });
  job.report().io.pages = population.pages(range.count);
  return job.finish();
}

Report Steps::join(const Inputs& parts, const Output& output) const {
  Job job(options, system);
  Context& context = job.context();
  RecordWriter& file = job.open(output);
  Population population(options, context, intent);
  read_lead(population);
  const auto make_writer = population.header().layout().format->make_writer;
  const std::unique_ptr<RecordWriter> converter =
      make_writer != nullptr ? make_writer(file, context, 1) : nullptr;
  RecordWriter& writer = converter ? *converter : file;
  writer.write_header(population.header());
  std::optional<Reorderer> shuffler;
  if (options.shuffle) {
    shuffler.emplace(random_order(job.settle_seed(options.seed)), context,
                     context.memory(budget::kShufflingAlone));
  }
  for (const auto& part : parts) {
    replay_part(part, context, shuffler ? static_cast<RecordSink&>(*shuffler) : writer);
  }
  if (shuffler) std::move(*shuffler).drain(writer);
  writer.finish();
  return job.finish();
}

}  // namespace ladle::cluster
