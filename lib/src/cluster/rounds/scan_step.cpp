// The steps that count a task's records, or store the values that a selector needs of them.

#include "cluster/rounds/rows.hpp"
#include "readers/value_bins.hpp"
#include "selection/groups/census.hpp"
#include "selection/keys/key_spread.hpp"

namespace ladle::cluster {
namespace {

/// Stores the rows of a task, and adds up what the client must know about them.
class RowRecorder {
 public:
  RowRecorder(Site& site, const Population& population, uint64_t task,
              std::optional<uint64_t> key_salt)
      : run_(site.scratch(), site.context()),
        population_(population),
        matches_(population.matches()),
        task_(task),
        key_salt_(key_salt) {}

  std::unique_ptr<RowBatch> make_batch() { return std::make_unique<Batch>(*this); }

  void finish(ScanTask::Result& result) {
    result.rows = run_.finish();
    result.size = size_;
    result.squares = squares_;
    if (key_salt_) result.key_spread = spread_.encode();
  }

 private:
  class Batch final : public RowBatch {
   public:
    explicit Batch(RowRecorder& recorder) : recorder_(recorder) {}

    void take(std::span<const Record> /*records*/, std::span<const RowValues> values) override {
      rows_.insert(rows_.end(), values.begin(), values.end());
    }

    void end(Executor& /*executor*/) override {
      for (const RowValues& row : rows_) recorder_.add(row);
      rows_.clear();
    }

   private:
    RowRecorder& recorder_;
    std::vector<RowValues> rows_;
  };

  void add(const RowValues& row) {
    entry_.clear();
    append_row(row, entry_);
    const uint64_t position = rows_++;
    run_.write(word_in_task(task_, population_.is_filtered() ? matches_.input_position_of(position)
                                                             : position),
               entry_, true);
    if (row.is_skipped()) return;
    size_ += amount_of(row.weight);
    squares_ += row.weight * row.weight;
    if (key_salt_) spread_.add(row.value.salted(*key_salt_));
  }

  RunWriter run_;
  const Population& population_;
  Matches::Reader matches_;
  uint64_t task_;
  std::optional<uint64_t> key_salt_;
  std::string entry_;
  uint64_t rows_ = 0;
  Amount size_ = 0;
  double squares_ = 0;
  KeySpread spread_;
};

Task counted_task(Task task, Population& population) {
  for (size_t i = 0; i < task.pieces.size(); ++i)
    task.pieces[i] = population.piece(i).as_piece(population.context());
  return task;
}

void scan_rows(const ScanTask& step, Site& site, Population& population, ScanTask::Result& result) {
  const std::unique_ptr<Selector> selector = site.work().make_selector(step.source, population);
  const ColumnNames columns = selector ? selector->traits().columns : ColumnNames();
  const uint64_t seed = site.work().sources[step.source].seed;
  std::optional<uint64_t> key_salt;
  if (const auto level = selector ? selector->division().key_salt : std::nullopt)
    key_salt = ValueHash::salt_of(seed, *level);
  population.prepare(std::vector<ReadPlan>(step.task.pieces.size()));
  if (!selector) return population.count_matches();

  RowRecorder recorder(site, population, step.number, key_salt);
  const RowSink sink{[&] { return recorder.make_batch(); }};
  if (step.finds_bins) {
    const size_t next = site.setting().sources[step.source].bins.size();
    population.scan_numbers(parse_bin_requests(population.options().bins).at(next).column, sink);
  } else if (const std::optional<GroupListing> listing = site.work().first_listing()) {
    PositionSink unused;
    Report report;
    Stopwatch stopwatch;
    RowSubset subset{.listing = *listing};
    const SelectionContext selection{.population = population,
                                     .selected = unused,
                                     .report = report,
                                     .stopwatch = stopwatch,
                                     .subset = &subset};
    Census census(selection, columns, {});
    census.scan(sink.make_batch);
    result.groups = census.listing();
  } else {
    population.scan_columns(columns, sink);
  }
  recorder.finish(result);
}

}  // namespace

CountTask::Result CountTask::run(Site& site) const {
  Population& population = site.open(source, task);
  std::vector<ReadPlan> plans;
  for (const Piece& piece : task.pieces) {
    using Counting = ReadPlan::Counting;
    const Counting counting =
        keeps_ranks && piece.can_rank ? Counting::keep_ranks : Counting::count_only;
    plans.push_back({.counting = piece.counted ? Counting::none : counting});
  }
  population.prepare(std::move(plans));

  ScratchWriter ranks(site.scratch(), site.context());
  for (size_t i = 0; i < task.pieces.size(); ++i)
    population.piece(i).export_ranks(ranks.size(),
                                     [&](std::string_view pages) { ranks.write(pages); });
  Result result{counted_task(task, population)};
  result.task.rank_file = ranks.finish();
  return result;
}

ScanTask::Result ScanTask::run(Site& site) const {
  RunWriter held_out(site.scratch(), site.context(), /*lists_sizes=*/true);
  std::optional<RecordShaper> shaper;
  Population* population = nullptr;
  population = &site.open(source, task, [&](const Record& record) {
    const auto [layout, row] = population->locate(record.position);
    held_out.write(word_in_task(number, record.position),
                   shaper->shape(record.bytes, layout, row, 1), true);
  });
  for (const size_t output : site.work().outputs_of(source, WorkOutput::Role::holdout))
    shaper.emplace(*population, site.form_of(output));

  Result result{};
  try {
    Site::read_with_indexes(*population, [&] { scan_rows(*this, site, *population, result); });
    result.task = counted_task(task, *population);
    result.held_out = held_out.finish();
    result.findings = population->findings();
  } catch (const InputError& error) {
    result.error = error.what();
  }
  result.meanings = population->header().meanings().all();
  return result;
}

FindBins::Result FindBins::run(Site& site) const {
  StandIn stand_in(site, source, rows);
  BinFinder finder(site.context(), site.context().memory(budget::kChoosing));
  stand_in.population().scan_columns({}, {[&] { return finder.make_batch(); }});
  const size_t next = site.setting().sources[source].bins.size();
  return {std::move(finder).cut_into(
      parse_bin_requests(stand_in.population().options().bins).at(next).bins)};
}

}  // namespace ladle::cluster
