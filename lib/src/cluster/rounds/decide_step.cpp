// The steps that run a selector on some rows of a source.

#include <algorithm>

#include "cluster/rounds/labels.hpp"
#include "cluster/rounds/rows.hpp"
#include "selection/keys/key_router.hpp"
#include "selection/split/splitter.hpp"
#include "spill/record_sorter.hpp"
#include "spill/sorting_buffer.hpp"
#include "spill/spool_reader.hpp"

namespace ladle::cluster {
namespace {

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
    division.is_by_group() ? by_group.add(values.value.salted(salt), row, entry, true)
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
  if (stand_in.population().counted_records() == 0U && selector->division().is_by_group() &&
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
  if (site.work().adds_weights())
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

}  // namespace ladle::cluster
