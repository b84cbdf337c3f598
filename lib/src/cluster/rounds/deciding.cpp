// A selector runs on a cluster as it does on one machine, but on rows in place of records. How many
// steps share that work depends on its Division.

#include <algorithm>
#include <numeric>

#include "cluster/rounds/client.hpp"
#include "cluster/rounds/labels.hpp"
#include "cluster/rounds/rows.hpp"
#include "formats/column_choice.hpp"
#include "selection/keys/key_router.hpp"
#include "selection/split/splitter.hpp"
#include "spill/record_sorter.hpp"
#include "spill/sorting_buffer.hpp"

namespace ladle::cluster {
namespace {

using Unit = Division::Unit;

bool is_by_group(const Division& division) {
  return division.unit == Unit::group || division.unit == Unit::group_among_others;
}

bool adds_weights(const Work& work) {
  return work.sample != nullptr && adds_column(*work.sample, AddedColumn::weight);
}

/// Writes the labels of a Decide, and counts them.
class LabelWriter {
 public:
  LabelWriter(const Decide& step, Site& site, Decide::Result& result)
      : borders_(step.borders), run_(site.scratch(), site.context()), result_(result) {}

  /// The positions must not decrease.
  void add(uint64_t position, Label label) {
    if (count_ == nullptr || position >= next_border_) {
      const auto next = std::ranges::upper_bound(borders_, position);
      next_border_ = next != borders_.end() ? *next : UINT64_MAX;
      count_ = &result_.chosen[next[-1]];
    }
    ++*count_;
    run_.write(position, label.entry(), true);
  }

  void finish() { result_.labels = run_.finish(); }

 private:
  const std::vector<uint64_t>& borders_;
  RunWriter run_;
  Decide::Result& result_;
  uint64_t next_border_ = 0;
  uint64_t* count_ = nullptr;
};

void load_other_groups(const Decide& step, Site& site, RowSubset& subset) {
  const auto load = [&](std::optional<Spool>& spool, WordRange words) {
    Spool& sizes = spool.emplace(site.context(), kMiB);
    for_each_entry(site.scratch(), step.group_sizes.value(), words, site.context(),
                   [&](uint64_t /*word*/, std::string_view entry) { sizes.append(entry); });
  };
  const WordRange own = step.rows.words;
  if (own.first > 0) load(subset.lower_groups, {0, own.first - 1});
  if (own.last < UINT64_MAX) load(subset.higher_groups, {own.last + 1, UINT64_MAX});
}

Weights store_weights(DesignWeights& weights, Site& site) {
  RunWriter run(site.scratch(), site.context());
  for (const auto& entry : weights.by_group()) run.write_value(0, entry);
  return {weights.usual(), run.finish()};
}

/// Directs the deciding of one source, or of mates, which share the decision of the first.
class Decision {
 public:
  Decision(Client& client, std::span<const size_t> sources)
      : client_(client),
        sources_(sources),
        source_(sources.front()),
        state_(client.sources[source_]),
        division_(adds_weights(client.work()) ? Division() : state_.selector->division()),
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
               (is_by_group(division_) || division_.samples_merge)) {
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
        is_by_group(division_) ? std::min(divide_up(sifted.records(), rows_of_a_step), most) : 1);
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
        own.chosen[static_cast<size_t>(std::ranges::upper_bound(own.firsts, border) -
                                       own.firsts.begin()) -
                   1] += count;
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

Sift::Result Sift::run(Site& site) const {
  site.drop_notes();  // They would be about this task's sample, which is not the job's.
  Context& context = site.context();
  StandIn stand_in(site, source, rows, totals);
  const std::unique_ptr<Selector> selector =
      site.work().make_selector(source, stand_in.population());
  const Division division = selector->division();

  Result result;
  Spool kept(context, context.memory(budget::kStageBuffers));
  if (division.samples_merge) {
    std::optional<uint64_t> previous;
    PositionSink chosen([&](uint64_t position) {
      if (std::exchange(previous, position) != position) kept.append_value(rows.first + position);
    });
    selector->choose(stand_in.selection(chosen));
    result.groups = stand_in.subset().listing;
    result.groups.forget_outcomes();
  }

  RunWriter run(site.scratch(), context);
  RecordSorter by_group(context, context.memory(budget::kChoosing));
  const uint64_t salt = ValueHash::salt_of(site.work().sources[source].seed, kSplitSalt);
  SpoolReader next_kept(kept);
  const auto take_kept = [&] {
    return next_kept.at_end() ? UINT64_MAX : next_kept.take_value<uint64_t>();
  };
  uint64_t wanted = take_kept();
  std::string entry;
  for_each_row(site, rows, [&](uint64_t position, const RowValues& values) {
    if (values.is_skipped() || (division.samples_merge && position != wanted)) return;
    wanted = take_kept();
    append_row(values, entry.assign(reinterpret_cast<const char*>(&position), sizeof position));
    const uint64_t row = position - rows.first;
    is_by_group(division) ? by_group.add(values.value.salted(salt), row, entry, true)
                          : run.write(word_in_task(task_number, row), entry, true);
  });
  std::move(by_group).drain(run);
  result.rows = run.finish();
  return result;
}

CountGroups::Result CountGroups::run(Site& site) const {
  const uint64_t salt = ValueHash::salt_of(site.work().sources[source].seed, kSplitSalt);
  RunWriter sizes(site.scratch(), site.context());
  // The rows come by the high half of their keys, which two groups may share.
  std::map<ValueHash, uint64_t> open;
  const auto close_groups = [&] {
    for (const auto& [key, records] : open)
      sizes.write_value(key.high, RowSubset::GroupSize{key, records});
    open.clear();
  };
  for_each_row(site, rows, [&](uint64_t /*position*/, const RowValues& values) {
    const ValueHash key = values.value.salted_key(salt);
    if (!open.empty() && open.begin()->first.high != key.high) close_groups();
    ++open[key];
  });
  close_groups();
  return {sizes.finish()};
}

Decide::Result Decide::run(Site& site) const {
  Context& context = site.context();
  Result result{};
  StandIn stand_in(site, source, rows, totals);
  RowSubset& subset = stand_in.subset();
  if (group_sizes) load_other_groups(*this, site, subset);
  const std::unique_ptr<Selector> selector =
      site.work().make_selector(source, stand_in.population());
  if (stand_in.population().counted_records() == 0U && is_by_group(selector->division()) &&
      rows.are_sifted)
    return result;
  auto* const splitter = dynamic_cast<Splitter*>(selector.get());
  const Order order = selector->load(context);

  LabelWriter labels(*this, site, result);
  // Sifted rows are not in the order of their positions, so their labels must be sorted.
  std::optional<SortingBuffer<uint64_t>> unsorted;
  if (rows.are_sifted) unsorted.emplace(context, context.memory(budget::kSortingLabels));
  uint64_t taken = 0;
  PositionSink chosen([&](uint64_t row) {
    PartNumber part = 0;
    if (splitter != nullptr) splitter->next_parts({&part, 1});
    Label label{part};
    if (order) order(taken++, {&label.value, 1});
    const uint64_t position = subset.whole_position(row);
    unsorted ? unsorted->push(position * kMostParts + part) : labels.add(position, label);
  });

  SelectionContext selection = stand_in.selection(chosen);
  std::optional<DesignWeights> weights;
  if (adds_weights(site.work()))
    selection.weights = &weights.emplace(site.work().sample->group_by.names(), context);
  selector->choose(selection);
  if (unsorted) {
    for_each_of(*std::move(*unsorted).sorted(),
                [&](uint64_t entry) { labels.add(entry / kMostParts, {entry % kMostParts}); });
  }
  labels.finish();

  if (weights) result.weights = store_weights(*weights, site);
  result.has_order = static_cast<bool>(order);
  result.groups = subset.listing;
  const Report& report = stand_in.report();
  result.generator = report.generator;
  result.complement = report.complement;
  result.external_sort = report.external_sort;
  result.amount = report.amount;
  return result;
}

void decide_sources(Client& client) {
  std::vector<size_t> sources(client.sources.size());
  std::iota(sources.begin(), sources.end(), 0);
  const size_t together = client.work().are_mates ? sources.size() : 1;
  for (size_t first = 0; first < sources.size(); first += together)
    decide_together(client, std::span(sources).subspan(first, together));
}

}  // namespace ladle::cluster
