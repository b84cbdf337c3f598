// The client's side of counting and scanning. It adds up the tasks' results, and judges each source
// as one machine would.

#include <algorithm>

#include "cluster/rounds/client.hpp"
#include "formats/column_choice.hpp"
#include "jobs/mates.hpp"
#include "jobs/templates.hpp"
#include "positions/sample_positions.hpp"
#include "scan/chunk_reader.hpp"
#include "selection/keys/key_spread.hpp"

namespace ladle::cluster {
namespace {

/// Call it once all pieces of a source are counted.
void settle_counts(SourceState& state) {
  number_rows(state.tasks);
  const Layout& layout = state.population->header().layout();
  if (!layout.skip_bad || layout.format != &kJsonLines) return;
  for (const Task& task : state.tasks) {
    for (const Piece& piece : task.pieces) {
      const bool ends_a_cut_file =
          piece.cut == Piece::Cut::at_lines && piece.begin > 0 && piece.end == piece.version.size;
      if (ends_a_cut_file && piece.counted == 0U && piece.first_row == 0)
        throw InputError(piece.name + ": " + kAllLinesAreBad);
    }
  }
}

bool needs_values(const SourceState& state) {
  return state.population->is_filtered() ||
         (state.selector && !state.selector->traits().columns.are_none());
}

void number_positions(SourceState& state, const std::vector<uint64_t>& records_of_tasks) {
  state.firsts = {0};
  for (const uint64_t records : records_of_tasks) {
    if (records > kMaxPopulation - state.firsts.back())
      throw InputError("the inputs have more than 2^63 records");
    state.firsts.push_back(state.firsts.back() + records);
  }
}

void count_tasks(Client& client) {
  const Work& work = client.work();
  // Only a sparse fetch is helped by rank tables.
  const bool keeps_ranks =
      work.sample != nullptr && work.sample->fraction != 1.0 && work.sample->rest.empty();
  Round<CountTask> round;
  for (size_t source = 0; source < client.sources.size(); ++source) {
    SourceState& state = client.sources[source];
    // A scan counts too, but it must know the rows' numbers to write them into a holdout.
    const bool holds_out_rows = !work.outputs_of(source, WorkOutput::Role::holdout).empty() &&
                                adds_column(*work.sources[source].options, AddedColumn::row);
    if (needs_values(state) && !holds_out_rows) continue;
    for (Task& task : state.tasks) {
      if (task.records()) continue;
      round.add(
          [=, &task] {
            return CountTask{source, task, keeps_ranks};
          },
          [&task](CountTask::Result result) { task = std::move(result.task); });
    }
  }
  round.run(client, "counting");
  for (SourceState& state : client.sources) settle_counts(state);
}

void find_bins(Client& client, size_t source) {
  SourceState& state = client.sources[source];
  std::vector<std::vector<ValueBin>>& bins = client.setting.sources[source].bins;
  while (bins.size() < client.work().sources[source].options->bins.size()) {
    Rows rows;
    Round<ScanTask> round;
    for (size_t task = 0; task < state.tasks.size(); ++task) {
      round.add(
          [=, &state] {
            return ScanTask{source, state.tasks[task], state.first_task + task,
                            /*finds_bins=*/true};
          },
          [&rows](ScanTask::Result result) {
            if (!result.error.empty()) throw InputError(result.error);
            rows.count += result.rows.records;
            rows.runs.push_back(std::move(result.rows));
          });
    }
    round.run(client, "binning");
    bins.push_back(run_alone(client, "binning", FindBins{source, std::move(rows)}).bins);
  }
}

/// Takes the results of a source's tasks in order.
///
/// Each task settles for itself what the names of columns mean, but on one machine the first
/// record does that for all. So a task that disagrees with the tasks before it is scanned again.
/// So is one that has failed, since it might have succeeded with their meanings.
class ScanCollector {
 public:
  ScanCollector(Client& client, size_t source, std::vector<Run>& held_out)
      : client_(client), source_(source), state_(client.sources[source]), held_out_(held_out) {
    state_.totals.groups = client.work().first_listing().value_or(GroupListing());
  }

  void add_steps(Round<ScanTask>& round) {
    for (size_t task = 0; task < state_.tasks.size(); ++task) {
      round.add([this, task] { return step_for(task); },
                [this, task](ScanTask::Result result) { take(task, std::move(result)); });
    }
  }

  void add_second_steps(Round<ScanTask>& round) {
    for (const auto& [task, result] : waiting_) {
      if (result) continue;
      round.add([this, own = task] { return step_for(own); },
                [this, own = task](ScanTask::Result again) {
                  waiting_[own] = settled(own, std::move(again));
                });
    }
  }

  void finish() {
    for (auto& [task, result] : waiting_) add(task, std::move(result.value()));
    number_positions(state_, matched_);
    if (state_.selector) spread_.refuse_reused_seed(*state_.population);
  }

 private:
  ScanTask step_for(size_t task) const {
    return {source_, state_.tasks[task], state_.first_task + task};
  }

  NameMeanings::Paths& meanings() const { return client_.setting.sources[source_].meanings; }

  bool disagrees(const ScanTask::Result& result) const {
    return std::ranges::any_of(result.meanings, [this](const auto& own) {
      return meanings().contains(own.first) && meanings().at(own.first) != own.second;
    });
  }

  /// Returns a result that agrees with all earlier ones, and adopts its meanings.
  ScanTask::Result settled(size_t task, ScanTask::Result result) {
    if (disagrees(result) ||
        (!result.error.empty() && result.meanings != meanings() && !meanings().empty()))
      result = run_alone(client_, "scanning", step_for(task));
    if (!result.error.empty()) throw InputError(result.error);
    meanings().insert(result.meanings.begin(), result.meanings.end());
    return result;
  }

  void take(size_t task, ScanTask::Result result) {
    if (result.error.empty() && disagrees(result)) {
      waiting_[task] = std::nullopt;
    } else if (waiting_.empty()) {
      add(task, settled(task, std::move(result)));
    } else {
      waiting_[task] = settled(task, std::move(result));
    }
  }

  void add(size_t task, ScanTask::Result result) {
    state_.tasks[task] = std::move(result.task);
    state_.rows.push_back(std::move(result.rows));
    state_.population->add_findings(result.findings);
    matched_.push_back(result.findings.matched);
    state_.skipped.push_back(result.findings.skipped);
    state_.totals.groups.merge(result.groups);
    spread_.add(KeySpread::decode(result.key_spread));
    state_.size += result.size;
    state_.squares += result.squares;
    state_.yield.held_out += result.held_out.records;
    held_out_[state_.first_task + task] = std::move(result.held_out);
  }

  Client& client_;
  size_t source_;
  SourceState& state_;
  std::vector<Run>& held_out_;
  std::vector<uint64_t> matched_;
  KeySpread spread_;
  /// The results from the first task on that must be scanned again. Those of such tasks are empty.
  std::map<size_t, std::optional<ScanTask::Result>> waiting_;
};

void take_counts_alone(SourceState& state) {
  std::vector<uint64_t> records;
  records.reserve(state.tasks.size());
  for (const Task& task : state.tasks) records.push_back(task.records().value());
  number_positions(state, records);
  const uint64_t total = state.firsts.back();
  state.population->add_findings({.records = total, .matched = total});
  state.skipped.resize(state.tasks.size());
  state.size = total * kUnit;
  state.squares = static_cast<double>(total);
}

/// Judges a source as one machine does after its scan.
void review_source(Client& client, size_t source) {
  SourceState& state = client.sources[source];
  Population& population = *state.population;
  settle_counts(state);
  population.review_findings();
  const uint64_t records = state.firsts.back();
  if (const SampleOptions* sample = client.work().sample)
    population.check_count(records, sample->records);
  state.totals.groups.check_quotas(population.name());
  state.totals.records = state.yield.report.records = records;
  state.yield.report.skipped = population.skipped_records();
  state.totals.readable = records - population.skipped_records();
  state.totals.has_numeric_groups = population.has_numeric_groups();

  if (client.work().are_mates) {
    const SourceState& first = client.sources.front();
    return check_mate_counts(first.population->name(), first.totals.records, population.name(),
                             records);
  }
  const auto has_pairs = [](const Task& task) {
    return std::ranges::any_of(task.pieces, &Piece::has_pairs);
  };
  const auto paired = std::ranges::find_if(state.tasks, has_pairs);
  if (state.selector && paired != state.tasks.end())
    refuse_late_pairs(client.site().open(source, *paired), state.selector->traits().kept_together);
}

}  // namespace

std::vector<Run> scan_sources(Client& client) {
  count_tasks(client);
  std::vector<Run> held_out(client.sources.back().first_task + client.sources.back().tasks.size());
  std::deque<ScanCollector> collectors;
  Round<ScanTask> round;
  for (size_t source = 0; source < client.sources.size(); ++source) {
    if (!needs_values(client.sources[source])) {
      take_counts_alone(client.sources[source]);
      continue;
    }
    find_bins(client, source);
    collectors.emplace_back(client, source, held_out).add_steps(round);
  }
  round.run(client, "scanning");

  Round<ScanTask> second_round;
  for (ScanCollector& collector : collectors) collector.add_second_steps(second_round);
  second_round.run(client, "scanning");
  for (ScanCollector& collector : collectors) collector.finish();
  for (size_t source = 0; source < client.sources.size(); ++source) review_source(client, source);
  return held_out;
}

}  // namespace ladle::cluster
