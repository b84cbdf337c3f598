// A split that keeps each key's records together, and is stratified by group.
//
// The groups are sorted by salted hash. Each takes the next stretch of one sequence of Turns, with
// one turn for each of its keys. The turns say how many of the group's keys each part gets. The
// group's keys, also sorted by salted hash, then fill the parts one after another.
//
// A new key lengthens one stretch and shifts the later stretches by one turn. So in each group, at
// most one other key moves across each border between parts.
//
// Two sorts bring each record its key's part: one by key, and one back into input order. They sort
// runs of consecutive records with the same key, and not single records.

#include <fmt/core.h>

#include <bit>
#include <map>

#include "base/text.hpp"
#include "selection/groups/grouping.hpp"
#include "selection/record_tap.hpp"
#include "selection/split/splitter.hpp"
#include "selection/split/turns.hpp"
#include "selection/value_namer.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

/// Consecutive records with the same key and the same group. Runs sort by salted key, and then by
/// position.
struct KeyRun {
  ValueHash key;
  uint64_t first;
  uint64_t records;
  uint64_t stratum;
};

/// A run of consecutive records whose label is either the number of their key, or their part.
struct LabelledRun {
  uint64_t first;
  uint64_t records;
  uint64_t label;
};

class RunFinder final : public RowBatch {
 public:
  RunFinder(SortingBuffer<WideEntry>& all, uint64_t salt) : all_(all), salt_(salt) {}

  void take(std::span<const Record> records, std::span<const RowValues> rows) override {
    const SaltedKeys keys(rows, salt_);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (rows[i].is_skipped()) continue;
      KeyRun* const last = runs_.empty() ? nullptr : &runs_.back();
      if (last != nullptr && last->key == keys[i] && last->stratum == rows[i].stratum &&
          last->first + last->records == records[i].position) {
        ++last->records;
      } else {
        runs_.push_back({keys[i], records[i].position, 1, rows[i].stratum});
      }
    }
  }

  void end(Executor& /*executor*/) override {
    for (const KeyRun& run : runs_) all_.push(std::bit_cast<WideEntry>(run));
    runs_.clear();
  }

 private:
  SortingBuffer<WideEntry>& all_;
  uint64_t salt_;
  std::vector<KeyRun> runs_;
};

/// Iterates over the single records of a spool of runs.
class RunCursor {
 public:
  explicit RunCursor(const Spool& runs) : reader_(runs) {}

  bool at_end() const { return run_.records == 0 && reader_.at_end(); }

  /// Returns the next record, as a run of length one.
  LabelledRun next() {
    if (run_.records == 0) run_ = reader_.take_value<LabelledRun>();
    --run_.records;
    return {run_.first++, 1, run_.label};
  }

 private:
  SpoolReader reader_;
  LabelledRun run_{};
};

class RunPositions final : public PositionStream {
 public:
  explicit RunPositions(const Spool& runs) : cursor_(runs) {}

  PositionBatch next() override {
    batch_.clear();
    while (!cursor_.at_end() && batch_.size() < 16 * kKiB) batch_.push_back(cursor_.next().first);
    return batch_;
  }

 private:
  RunCursor cursor_;
  std::vector<uint64_t> batch_;
};

class StratifiedKeySplitter final : public Splitter {
 public:
  StratifiedKeySplitter(const ColumnList& keys, const ColumnList& groups, const PartSizes& sizes)
      : columns_{.value = keys, .stratum = groups, .has_keys = true}, sizes_(sizes) {}

  Traits traits() const override {
    return {.columns = columns_, .kept_together = {.key = columns_.value}};
  }

  Needs needs() const override { return {.reading = Needs::Reading::columns, .reads_twice = true}; }

  Division division() const override { return {.key_salt = kSplitSalt}; }

  bool choose(const SelectionContext& selection) override {
    const Spool runs = runs_with_parts(selection);
    RunCursor upcoming(runs);
    upcoming_ = &upcoming;
    selection.deliver([&] { return std::make_unique<RunPositions>(runs); }, 1);
    upcoming_ = nullptr;
    return true;
  }

  void next_parts(std::span<PartNumber> parts) override {
    for (PartNumber& part : parts) part = static_cast<PartNumber>(upcoming_->next().label);
  }

 private:
  /// Returns the runs in input order, each labelled with its part.
  Spool runs_with_parts(const SelectionContext& selection) const {
    Context& context = selection.context();
    Spool by_key(context, context.memory(budget::key_strata::kRuns));
    const std::unique_ptr<PositionStream> labels = label_keys(selection, by_key);

    SortingBuffer<WideEntry> unsorted(context, context.memory(budget::key_strata::kSorting));
    PositionBatch upcoming;
    uint64_t first_key = 0;  // The number of the key whose label is first in `upcoming`.
    for (SpoolReader reader(by_key); !reader.at_end();) {
      const auto [first, records, key] = reader.take_value<LabelledRun>();
      if (key == first_key + upcoming.size()) {
        first_key = key;
        upcoming = labels->next();
        context.progress("grouping", unsorted.pushed(), by_key.size() / sizeof(LabelledRun));
      }
      unsorted.push({first, records, upcoming[key - first_key] % sizes_.parts()});
    }
    Spool in_order(context, context.memory(budget::key_strata::kRuns));
    for_each_of(*std::move(unsorted).sorted(), [&](const WideEntry& run) {
      in_order.append_value(LabelledRun{run[0], run[1], run[2]});
    });
    return in_order;
  }

  /// Fills `by_key` with the runs, labelled with their keys' numbers. Returns a label for each key,
  /// in order: the key's number times the number of parts, plus the key's part.
  std::unique_ptr<PositionStream> label_keys(const SelectionContext& selection,
                                             Spool& by_key) const {
    Context& context = selection.context();
    Grouping groups(context, context.memory(budget::key_strata::kGrouping));
    const uint64_t keys = number_keys(selection, groups, by_key);
    const Sizes proportions = sizes_.proportions(keys, "keys");
    Turns turns(proportions);
    SortingBuffer<uint64_t> labels(context, context.memory(budget::key_strata::kLabels));
    std::move(groups).drain([&](const ValueHash& /*group*/, const Spool& members) {
      std::map<PartNumber, uint64_t> shares;
      for (uint64_t left = members.size() / sizeof(Member); left > 0; --left)
        ++shares[turns.next()];
      SpoolReader in_order(members);
      for (const auto& [part, share] : shares) {
        for (uint64_t left = share; left > 0; --left) {
          labels.push(in_order.take_value<Member>().order * sizes_.parts() + part);
        }
      }
    });
    refuse_empty_parts(proportions, turns.taken(), selection.population);
    return std::move(labels).sorted();
  }

  /// Numbers the keys in the order of their salted hashes, and adds a member to `groups` for each
  /// key. Returns the number of keys.
  uint64_t number_keys(const SelectionContext& selection, Grouping& groups, Spool& by_key) const {
    Context& context = selection.context();
    const uint64_t salt = ValueHash::salt_of(selection.seed, kSplitSalt);
    SortingBuffer<WideEntry> runs(context, context.memory(budget::key_strata::kSorting));
    selection.population.scan_columns(columns_,
                                      {[&] { return std::make_unique<RunFinder>(runs, salt); }});
    selection.end_stage(&Timings::count);
    selection.report.external_sort = runs.has_spilled();

    KeySpread spread;
    uint64_t keys = 0;
    KeyRun leading{};  // The first run of the current key.
    for_each_of(*std::move(runs).sorted(), [&](const WideEntry& entry) {
      const auto run = std::bit_cast<KeyRun>(entry);
      if (keys == 0 || run.key != leading.key) {
        leading = run;
        spread.add(run.key.high);
        groups.add(ValueHash{0, run.stratum}.salted_key(salt), {.order = keys++});
        if (keys % (64 * kKiB) == 0) context.progress("grouping", keys, 0);
      }
      if (run.stratum != leading.stratum)
        refuse_key(selection.population, leading.first, run.first);
      by_key.append_value(LabelledRun{run.first, run.records, keys - 1});
    });
    spread.refuse_reused_seed(selection.population);
    return keys;
  }

  /// Throws for a key that is in two groups. Reads the two records again, so that the message can
  /// show their values.
  [[noreturn]] void refuse_key(Population& population, uint64_t first, uint64_t second) const {
    constexpr std::string_view kAdvice =
        "with --key, stratify by a column that is the same for all records of a key";
    if (!population.has_records()) {
      throw InputError(fmt::format("{}: the key of records {} and {} is in two groups; {}",
                                   population.name(), with_commas(first + 1),
                                   with_commas(second + 1), kAdvice));
    }
    ValueNamer key_namer(population, columns_.value);
    ValueNamer group_namer(population, columns_.stratum);
    std::string key;
    std::vector<std::string> groups;
    const auto name = [&](const Record& record) {
      key = key_namer.value_of(record);
      groups.push_back(group_namer.value_of(record));
    };
    RecordTap tap({first, second}, name, nullptr);
    Spool both(population.context(), 0);
    for (const uint64_t position : {first, second}) both.append_value(LabelledRun{position, 1, 0});
    StreamCursor cursor(std::make_unique<RunPositions>(both));
    population.take(cursor, tap);
    throw InputError(
        fmt::format("{}: key {} is in two groups: {} in record {} and {} in record {}; {}",
                    population.name(), quote(key), quote(groups.at(0)), with_commas(first + 1),
                    quote(groups.at(1)), with_commas(second + 1), kAdvice));
  }

  ColumnNames columns_;
  const PartSizes& sizes_;
  RunCursor* upcoming_ = nullptr;
};

}  // namespace

std::unique_ptr<Splitter> stratified_key_splitter(const ColumnList& keys, const ColumnList& groups,
                                                  const PartSizes& sizes) {
  return std::make_unique<StratifiedKeySplitter>(keys, groups, sizes);
}

}  // namespace ladle
