// The distinct keys, in the order of their hashes, are split as a stratified split's records are.
// Records follow their keys by two sorts, which move runs of neighbours with one key.

#include <fmt/core.h>

#include <bit>

#include "base/text.hpp"
#include "selection/record_tap.hpp"
#include "selection/split/splitter.hpp"
#include "selection/split/strata_cutter.hpp"
#include "selection/value_namer.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

/// Neighbouring records with one key and one group. It sorts by its key, and then by its position.
struct KeyRun {
  ValueHash key;
  uint64_t first;
  uint64_t records;
  uint64_t stratum;
};

/// The same, once only the number of its key, or its part, matters.
struct LabelledRun {
  uint64_t first;
  uint64_t records;
  uint64_t label;
};

class RunFinder final : public RowBatch {
 public:
  explicit RunFinder(SortingBuffer<WideEntry>& all) : all_(all) {}

  void take(std::span<const Record> records, std::span<const RowValues> rows) override {
    for (size_t i = 0; i < rows.size(); ++i) {
      if (rows[i].is_skipped()) continue;
      KeyRun* const last = runs_.empty() ? nullptr : &runs_.back();
      if (last != nullptr && last->key == rows[i].value && last->stratum == rows[i].stratum &&
          last->first + last->records == records[i].position) {
        ++last->records;
      } else {
        runs_.push_back({rows[i].value, records[i].position, 1, rows[i].stratum});
      }
    }
  }

  void end(Chores& /*chores*/) override {
    for (const KeyRun& run : runs_) all_.push(std::bit_cast<WideEntry>(run));
    runs_.clear();
  }

 private:
  SortingBuffer<WideEntry>& all_;
  std::vector<KeyRun> runs_;
};

/// The records of a spool of runs, one by one.
class RunCursor {
 public:
  explicit RunCursor(const Spool& runs) : reader_(runs) {}

  bool at_end() const { return run_.records == 0 && reader_.at_end(); }

  /// A run of just the next record.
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
      : columns_{.value = keys, .stratum = groups}, sizes_(sizes) {}

  ColumnNames columns() const override { return columns_; }

  Needs needs() const override { return {.reading = Needs::Reading::columns, .reads_twice = true}; }

  Cohesion cohesion() const override { return {.key = columns_.value}; }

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
  /// In input order.
  Spool runs_with_parts(const SelectionContext& selection) const {
    Context& context = selection.context();
    Strata strata(context, context.memory(budget::key_strata::kStrata), selection.seed,
                  ValueHash::salt_of(selection.seed, kSalt));
    Spool by_key(context, context.memory(budget::key_strata::kRuns));
    const Sizes sizes = sizes_.of(number_keys(selection, strata, by_key), "keys");
    strata.close();
    StrataCutter cutter(strata, sizes.size(),
                        StrataCutter::apportioning(sizes, sizes_.are_folds(), selection.seed),
                        context);

    SortingBuffer<WideEntry> unsorted(context, context.memory(budget::key_strata::kSorting));
    std::span<const PartNumber> parts;
    uint64_t first_key = 0;  // The number of the key whose part comes first there.
    for (SpoolReader reader(by_key); !reader.at_end();) {
      const auto [first, records, key] = reader.take_value<LabelledRun>();
      if (key == first_key + parts.size()) {
        first_key = key;
        parts = cutter.next_parts();
        context.progress("grouping", unsorted.pushed(), by_key.size() / sizeof(LabelledRun));
      }
      unsorted.push({first, records, parts[key - first_key]});
    }
    Spool in_order(context, context.memory(budget::key_strata::kRuns));
    for_each_of(*std::move(unsorted).sorted(), [&](const WideEntry& run) {
      in_order.append_value(LabelledRun{run[0], run[1], run[2]});
    });
    return in_order;
  }

  /// Gives `strata` a row for each key, and `by_key` the runs with their keys' numbers. Returns how
  /// many keys there are.
  uint64_t number_keys(const SelectionContext& selection, Strata& strata, Spool& by_key) const {
    Context& context = selection.context();
    SortingBuffer<WideEntry> runs(context, context.memory(budget::key_strata::kSorting));
    selection.population.scan_columns(columns_,
                                      {[&] { return std::make_unique<RunFinder>(runs); }});
    selection.end_stage(&Timings::count);
    selection.report.external_sort = runs.has_spilled();

    const std::unique_ptr<RowBatch> batch = strata.make_batch();
    std::vector<Record> numbers;
    std::vector<RowValues> groups;
    uint64_t keys = 0;
    const auto pass_on = [&] {
      Chores at_once;
      if (!numbers.empty()) batch->take(numbers, groups);
      batch->end(at_once);
      numbers.clear();
      groups.clear();
      context.progress("grouping", keys, 0);
    };
    KeyRun leading{};  // The first run of the current key.
    for_each_of(*std::move(runs).sorted(), [&](const WideEntry& entry) {
      const auto run = std::bit_cast<KeyRun>(entry);
      if (keys == 0 || run.key != leading.key) {
        leading = run;
        numbers.push_back({keys++, {}});
        groups.push_back({ValueHash{0, run.stratum}});
        if (numbers.size() == SinkBatch::kMostAtOnce) pass_on();
      }
      if (run.stratum != leading.stratum)
        refuse_key(selection.population, leading.first, run.first);
      by_key.append_value(LabelledRun{run.first, run.records, keys - 1});
    });
    pass_on();
    return keys;
  }

  /// Reads the two records again, to name their values.
  [[noreturn]] void refuse_key(Population& population, uint64_t first, uint64_t second) const {
    ValueNamer key_namer(population, columns_.value);
    ValueNamer group_namer(population, columns_.stratum);
    std::string key;
    std::vector<std::string> groups;
    const auto name = [&](const Record& record) {
      key = key_namer.value_of(record.bytes);
      groups.push_back(group_namer.value_of(record.bytes));
    };
    RecordTap tap({first, second}, name, nullptr);
    Spool both(population.context(), 0);
    for (const uint64_t position : {first, second}) both.append_value(LabelledRun{position, 1, 0});
    StreamCursor cursor(std::make_unique<RunPositions>(both));
    population.take(cursor, tap);
    throw InputError(fmt::format(
        "{}: key {} is in two groups: {} in record {} and {} in record {}; with --key, stratify by "
        "a column that is the same for all records of a key",
        population.name(), quote(key), quote(groups.at(0)), with_commas(first + 1),
        quote(groups.at(1)), with_commas(second + 1)));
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
