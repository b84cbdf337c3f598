// A selector runs on a cluster as it does on one machine, but on rows in place of records. How many
// steps share that work depends on its Division.

#include <algorithm>
#include <numeric>

#include "base/intervals.hpp"
#include "cluster/rounds/client.hpp"
#include "spill/external_sorter.hpp"

namespace ladle::cluster {
namespace {

using Unit = Division::Unit;

/// Directs the deciding of one source, or of mates, which share the decision of the first.
class Decision {
 public:
  Decision(Client& client, std::span<const size_t> sources)
      : client_(client),
        sources_(sources),
        source_(sources.front()),
        state_(client.sources[source_]),
        division_(client.work().adds_weights() ? Division() : state_.selector->division()),
        groups_(state_.totals.groups) {
    for (const size_t source : sources)
      std::ranges::copy(client.sources[source].firsts, std::back_inserter(borders_));
    std::ranges::sort(borders_);
    borders_.erase(std::unique(borders_.begin(), borders_.end()), borders_.end());
    groups_.forget_records();
  }

  void run() {
    // Rows take about this much room while a selector sorts them.
    const uint64_t rows_of_a_step = client_.task_bytes / sizeof(WideEntry) + 1;
    if (division_.unit == Unit::row && state_.totals.records > 0) {
      decide_each_task();
    } else if (state_.totals.readable > rows_of_a_step &&
               (division_.is_by_group() || division_.samples_merge)) {
      decide_sifted(rows_of_a_step);
    } else {
      const Decide step{source_, state_.all_rows(), state_.totals, borders_};
      // The list of --at may be a file that only the client has.
      const bool is_listed = client_.work().sample != nullptr && !client_.work().sample->at.empty();
      take(is_listed ? step.run(client_.site()) : run_alone(client_, "selecting", step));
    }
    finish();
  }

 private:
  void decide_each_task() {
    Round<Decide> round;
    for (size_t task = 0; task < state_.tasks.size(); ++task) {
      if (state_.rows_of(task).count == 0) continue;
      round.add(
          [=, this] {
            return Decide{source_, state_.rows_of(task), state_.totals, {state_.firsts[task]}};
          },
          std::bind_front(&Decision::take, this));
    }
    round.run(client_, "selecting");
  }

  RunSet sift() {
    std::vector<Run> runs;
    Round<Sift> round;
    for (size_t task = 0; task < state_.tasks.size(); ++task) {
      round.add(
          [=, this] {
            return Sift{source_, state_.rows_of(task), task, state_.totals};
          },
          [&](Sift::Result result) {
            runs.push_back(std::move(result.rows));
            groups_.merge(result.groups);
          });
    }
    round.run(client_, "sifting");
    are_groups_counted_ = division_.samples_merge;
    RunSet sifted(std::move(runs));
    combine_runs(client_, std::array{&sifted});
    return sifted;
  }

  void decide_sifted(uint64_t rows_of_a_step) {
    const RunSet sifted = sift();
    // Each partition of a selector that needs all groups' sizes goes through all of them.
    const uint64_t most = division_.unit == Unit::group ? 4 * client_.threads() : client_.threads();
    const std::vector<WordRange> partitions = divide_evenly(
        {},
        division_.is_by_group() ? std::min(divide_up(sifted.records(), rows_of_a_step), most) : 1);
    const auto rows_in = [&](WordRange words) {
      return Rows{sifted.within(words), words, /*are_sifted=*/true};
    };

    std::optional<std::vector<Run>> group_sizes;
    if (division_.unit == Unit::group_among_others && partitions.size() > 1) {
      group_sizes.emplace();
      Round<CountGroups> counting;
      for (const WordRange words : partitions) {
        counting.add(
            [&, words] {
              return CountGroups{source_, rows_in(words)};
            },
            [&](CountGroups::Result result) { group_sizes->push_back(std::move(result.sizes)); });
      }
      counting.run(client_, "grouping");
    }

    Round<Decide> round;
    for (const WordRange words : partitions) {
      round.add(
          [&, words] {
            return Decide{source_, rows_in(words), state_.totals, borders_, group_sizes};
          },
          std::bind_front(&Decision::take, this));
    }
    round.run(client_, "selecting");
  }

  void take(Decide::Result result) {
    labels_.push_back(std::move(result.labels));
    for (const auto& [border, count] : result.chosen) chosen_[border] += count;
    if (are_groups_counted_) result.groups.forget_records();
    groups_.merge(result.groups);
    client_.setting.has_order = result.has_order;
    state_.weights = std::move(result.weights);

    Report& report = state_.yield.report;
    report.generator = result.generator;
    report.complement = result.complement;
    report.external_sort |= result.external_sort;
    if (result.amount) report.amount = report.amount.value_or(0) + *result.amount;
  }

  void finish() {
    if (const SampleOptions* sample = client_.work().sample; sample != nullptr && sample->group_by)
      groups_.add_to(state_.yield.report, state_.selector->traits().columns.size.has_value(),
                     client_.context());
    state_.labels = RunSet(std::move(labels_));
    combine_runs(client_, std::array{&state_.labels});
    for (const size_t source : sources_) {
      SourceState& own = client_.sources[source];
      own.labels = state_.labels;
      own.weights = state_.weights;
      own.chosen.resize(own.tasks.size());
      for (const auto& [border, count] : chosen_)
        own.chosen[interval_of(own.firsts, border)] += count;
    }
  }

  Client& client_;
  std::span<const size_t> sources_;
  size_t source_;
  SourceState& state_;
  Division division_;
  /// Where a task of any of the sources begins.
  std::vector<uint64_t> borders_;
  std::vector<Run> labels_;
  std::map<uint64_t, uint64_t> chosen_;
  GroupListing groups_;
  /// Whether `groups_` has the groups' sizes, from before rows were dropped.
  bool are_groups_counted_ = false;
};

void decide_together(Client& client, std::span<const size_t> sources) {
  const SampleOptions* sample = client.work().sample;
  const Selector& selector = *client.sources[sources.front()].selector;
  if (const std::optional<Division::Prefix> prefix = selector.division().prefix)
    return find_prefix(client, sources, *prefix);
  if (sample == nullptr || sample->fraction != 1.0 || !selector.traits().columns.are_none())
    return Decision(client, sources).run();
  // A shuffle takes every record, and needs no labels to say so.
  for (const size_t source : sources) {
    SourceState& state = client.sources[source];
    for (size_t task = 0; task < state.tasks.size(); ++task)
      state.chosen.push_back(state.rows_of(task).count);
  }
}

}  // namespace

void decide_sources(Client& client) {
  std::vector<size_t> sources(client.sources.size());
  std::iota(sources.begin(), sources.end(), 0);
  const size_t together = client.work().are_mates ? sources.size() : 1;
  for (size_t first = 0; first < sources.size(); first += together)
    decide_together(client, std::span(sources).subspan(first, together));
}

}  // namespace ladle::cluster
