#include <algorithm>
#include <cstring>

#include "cluster/rounds/client.hpp"
#include "cluster/rounds/labels.hpp"
#include "cluster/rounds/rows.hpp"
#include "formats/sequences/read_names.hpp"
#include "jobs/dealer.hpp"
#include "jobs/mates.hpp"
#include "jobs/output_log.hpp"
#include "jobs/part_shuffle.hpp"
#include "jobs/planner.hpp"
#include "spill/position_spool.hpp"
#include "spill/spool_reader.hpp"

namespace ladle::cluster {
namespace {

using OutputRole = WorkOutput::Role;

/// Gives the records consecutive words, so that they keep their order.
class NumberingSink final : public RecordSink {
 public:
  NumberingSink(RecordSink& next, uint64_t task) : next_(next), word_(word_in_task(task, 0)) {}

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    next_.write(word_, fragment, last);
    word_ += last ? 1 : 0;
  }

 private:
  RecordSink& next_;
  uint64_t word_;
};

/// Passes reads on, and writes their names to a run.
class NameTap final : public RecordSink {
 public:
  NameTap(RecordSink& next, RunWriter& names, uint64_t first)
      : next_(next), names_(names), first_(first) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    next_.write(position, fragment, last);
    name_.add(fragment);
    if (!last) return;
    names_.write(first_ + position, name_.text(), true);
    name_.clear();
  }

 private:
  RecordSink& next_;
  RunWriter& names_;
  uint64_t first_;
  ReadName name_;
};

/// Does the work of one Emit.
///
///   reader → audit → [dealer] → reshaper → [shuffle] → run
class Emitter {
 public:
  Emitter(const Emit& step, Site& site)
      : step_(step),
        site_(site),
        work_(site.work()),
        context_(site.context()),
        population_(site.open(step.source, step.task)),
        parts_(work_.outputs_of(step.source, OutputRole::chosen)),
        positions_(context_, kMiB),
        values_(context_, kMiB) {}

  Emit::Result run() {
    load_choice();
    if (work_.adds_weights()) load_weights();
    const Order order = order_of_output();
    Site::read_with_indexes(population_,
                            [&] { parts_.size() == 1 ? emit_sample(order) : emit_parts(order); });
    for (auto& [output, run] : runs_) result_.runs[output] = run.finish();
    result_.pages = population_.pages(step_.chosen);
    return std::move(result_);
  }

 private:
  bool takes_all() const { return !step_.prefix && step_.labels.empty() && step_.chosen > 0; }

  /// Lists the chosen positions within the task, and learns which records have passed the filter.
  void load_choice() {
    const Rows& rows = step_.rows;
    if (population_.is_filtered()) {
      population_.adopt_matches([&](const auto& add) {
        for_each_entry(site_.scratch(), rows.runs, {}, context_,
                       [&](uint64_t word, std::string_view /*entry*/) {
                         add(word & low_bits(kBitsWithinTask));
                       });
      });
    }
    uint64_t previous = UINT64_MAX;
    const auto choose = [&](uint64_t position) {
      has_repeats_ |= std::exchange(previous, position) == position;
      positions_.append_value(position - rows.first);
    };
    if (const std::optional<PrefixEnd>& prefix = step_.prefix) {
      const uint64_t seed = work_.sources[step_.source].seed;
      for_each_row(site_, rows, [&](uint64_t position, const RowValues& values) {
        if (values.is_skipped()) return;
        const uint64_t copies = prefix->rounds + (rank_of(position, seed) < prefix->end ? 1 : 0);
        for (uint64_t copy = 0; copy < copies; ++copy) choose(position);
      });
    } else if (rows.count > 0) {
      for_each_entry(site_.scratch(), step_.labels, {rows.first, rows.first + rows.count - 1},
                     context_, [&](uint64_t position, std::string_view entry) {
                       choose(position);
                       values_.append_value(Label::of(entry).value);
                     });
    }
    assert(takes_all() || positions_.size() == step_.chosen * sizeof(uint64_t));
  }

  void load_weights() {
    DesignWeights& weights = weights_.emplace(work_.sample->group_by.names(), context_);
    weights.set_usual(step_.weights.usual);
    for_each_entry(
        site_.scratch(), {&step_.weights.by_group, 1}, {}, context_,
        [&](uint64_t /*word*/, std::string_view entry) {
          std::array<uint64_t, 2> group_and_weight{};
          entry.copy(reinterpret_cast<char*>(group_and_weight.data()), sizeof group_and_weight);
          weights.by_group()[group_and_weight[0]] = std::bit_cast<double>(group_and_weight[1]);
        });
  }

  /// Empty if the records keep the order of the input.
  Order order_of_output() const {
    if (site_.setting().has_order) {
      return [this](uint64_t first, std::span<uint64_t> words) {
        words = words.first(std::min<uint64_t>(words.size(), step_.chosen - first));
        values_.read_at(first * sizeof(uint64_t),
                        {reinterpret_cast<char*>(words.data()), words.size_bytes()});
      };
    }
    if (!work_.shuffles) return {};
    return [order = random_order(work_.seed.value()), before = step_.chosen_before](
               uint64_t first, std::span<uint64_t> words) { order(before + first, words); };
  }

  /// Returns the sink of an output's run. If the records are `in_order`, it numbers them.
  /// Otherwise they must bring their words as their positions.
  RecordSink& run_of(size_t output, bool in_order) {
    // A list of sizes takes memory, which many parts cannot afford.
    constexpr size_t kFewParts = 16;
    RunWriter& run = runs_
                         .try_emplace(output, site_.scratch(), context_, parts_.size() <= kFewParts,
                                      parts_.size())
                         .first->second;
    return in_order ? *sinks_.emplace_back(std::make_unique<NumberingSink>(run, step_.number))
                    : run;
  }

  RecordSink& reshaping(size_t output, RecordSink& next) {
    std::unique_ptr<RecordSink> reshaper =
        make_reshaper(population_, site_.form_of(output), weights_ ? &*weights_ : nullptr, next);
    return reshaper ? *sinks_.emplace_back(std::move(reshaper)) : next;
  }

  uint64_t shuffling_memory() const { return context_.memory(budget::kShufflingBesideInput); }

  void emit_sample(const Order& order) {
    const size_t output = parts_.front();
    std::optional<Reorderer> reorderer;
    if (order) reorderer.emplace(order, context_, shuffling_memory());
    RecordSink& run = run_of(output, !order);
    uint64_t count = 0;
    OutputLog log(reshaping(output, reorderer ? *reorderer : run), count);
    const std::vector<size_t> lists = work_.outputs_of(step_.source, OutputRole::positions);
    if (!lists.empty()) log.keep_positions(population_);
    RecordSink* rest = nullptr;
    for (const size_t own : work_.outputs_of(step_.source, OutputRole::rest))
      rest = &reshaping(own, run_of(own, true));

    read_chosen(log, rest);
    if (reorderer) std::move(*reorderer).drain(run);
    reorderer.reset();
    for (const size_t list : lists)
      log.write_positions(run_of(list, !order), order, shuffling_memory(), context_,
                          step_.first_input_position);
  }

  void emit_parts(const Order& order) {
    std::optional<PartShuffle> shuffle;
    if (order) shuffle.emplace(parts_.size(), order, context_, shuffling_memory());
    std::vector<RecordSink*> runs;
    std::vector<RecordSink*> sinks;
    for (const size_t output : parts_) {
      RecordSink& run = *runs.emplace_back(&run_of(output, !order));
      sinks.push_back(&reshaping(output, shuffle ? shuffle->entrance(sinks.size()) : run));
    }
    SpoolReader labels(values_);
    const auto next_parts = [&](std::span<PartNumber> parts) {
      for (PartNumber& part : parts) part = static_cast<PartNumber>(labels.take_value<uint64_t>());
    };
    Dealer dealer(next_parts, std::move(sinks), /*take_bytes=*/false);
    read_chosen(dealer, nullptr);
    if (shuffle) std::move(*shuffle).drain(runs);
  }

  void read_chosen(RecordSink& selected, RecordSink* rest) {
    population_.prepare(
        plan_job(population_, {Needs::Reading::positions, Needs::Counting::required}, {}).reads);
    const CommonHeader& header = population_.header();
    KeptTogether kept_together =
        work_.make_selector(step_.source, population_)->traits().kept_together;
    kept_together.keeps_all |=
        work_.are_mates || allows(population_.options(), Check::parted_mates);
    const std::unique_ptr<RecordSink> audit = header.make_audit(&selected, kept_together);
    RecordSink& audited = audit ? *audit : selected;
    RunWriter names(site_.scratch(), context_);
    NameTap tap(audited, names, step_.rows.first);
    const bool has_names = work_.are_mates && header.layout().format->has_mate_names;

    const auto open = [this]() -> Positions {
      if (takes_all()) return all_positions();
      return std::make_unique<StoredPositions>(
          step_.chosen,
          [this](uint64_t offset, std::span<char> out) { positions_.read_at(offset, out); });
    };
    Report report;
    Stopwatch stopwatch;
    const SelectionContext selection{.population = population_,
                                     .selected = has_names ? tap : audited,
                                     .rest = rest,
                                     .report = report,
                                     .stopwatch = stopwatch};
    selection.deliver(open, density_of(step_.chosen, step_.rows.count),
                      has_repeats_ ? Repeats::keep : Repeats::drop);
    result_.names = names.finish();
  }

  const Emit& step_;
  Site& site_;
  Work& work_;
  Context& context_;
  Population& population_;
  /// The outputs of the chosen records.
  std::vector<size_t> parts_;
  /// For each chosen record: its position within the task, and the value of its label.
  Spool positions_;
  Spool values_;
  bool has_repeats_ = false;
  std::optional<DesignWeights> weights_;
  std::map<size_t, RunWriter> runs_;
  std::vector<std::unique_ptr<RecordSink>> sinks_;
  Emit::Result result_;
};

void compare_mates(Client& client, std::vector<std::vector<Run>> runs) {
  const std::vector<RunSet> names(std::make_move_iterator(runs.begin()),
                                  std::make_move_iterator(runs.end()));
  Round<CompareMates> round;
  for (const WordRange positions : names.front().ranges(client.task_bytes)) {
    const auto make = [&names, positions] {
      CompareMates step{{}, positions};
      for (const RunSet& own : names) step.names.push_back(own.within(positions));
      return step;
    };
    round.add(make, [](CompareMates::Result /*result*/) {});
  }
  round.run(client, "pairing");
}

}  // namespace

Emit::Result Emit::run(Site& site) const {
  return Emitter(*this, site).run();
}

CompareMates::Result CompareMates::run(Site& site) const {
  std::deque<MateNames> all;
  PositionSink unused;
  for (size_t mate = 0; mate < names.size(); ++mate) {
    merge_runs(site.scratch(), names[mate], positions, site.context(),
               *all.emplace_back(site.context()).start_recording(unused));
    if (mate > 0)
      check_mate_names(site.open_lead(0).name(), all.front(), site.open_lead(mate).name(),
                       all.back(), names.size());
  }
  return {};
}

std::vector<std::vector<Run>> emit_sources(Client& client) {
  const Work& work = client.work();
  std::vector<std::vector<Run>> runs(work.outputs.size());
  std::vector<std::vector<Run>> names(client.sources.size());
  Round<Emit> round;
  uint64_t chosen_before = 0;
  for (size_t source = 0; source < client.sources.size(); ++source) {
    SourceState& state = client.sources[source];
    const bool has_rest = !work.outputs_of(source, OutputRole::rest).empty();
    if (work.are_mates) chosen_before = 0;
    uint64_t input_position = 0;
    for (size_t task = 0; task < state.tasks.size(); ++task) {
      const auto make = [=, &state] {
        const Rows rows = state.rows_of(task);
        const uint64_t chosen = state.chosen[task];
        return Emit{source,
                    state.tasks[task],
                    state.first_task + task,
                    rows,
                    input_position,
                    chosen,
                    chosen_before,
                    chosen > 0 ? state.labels.within({rows.first, rows.first + rows.count - 1})
                               : std::vector<Run>(),
                    state.prefix,
                    state.weights};
      };
      const auto take = [&, source](Emit::Result result) {
        for (auto& [output, run] : result.runs) runs[output].push_back(std::move(run));
        names[source].push_back(std::move(result.names));
        if (result.pages) add_pages(*result.pages, client.job().report().io.pages);
      };
      if (state.chosen[task] > 0 || (has_rest && state.rows_of(task).count > 0))
        round.add(make, take);
      chosen_before += state.chosen[task];
      state.yield.report.sampled += state.chosen[task];
      input_position += state.tasks[task].records().value();
    }
  }
  round.run(client, "fetching");
  if (work.are_mates) compare_mates(client, std::move(names));
  return runs;
}

}  // namespace ladle::cluster
