// -n with -k: takes all records of the given number of keys. The chosen keys are those with the
// lowest salted hashes, so the sample nests with a sample by -p.

#include <fmt/core.h>

#include "base/text.hpp"
#include "selection/candidate_store.hpp"
#include "selection/keys/key_router.hpp"
#include "selection/keys/lowest_keys.hpp"
#include "selection/refusals.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

/// A first pass finds the highest chosen key, and keeps candidate records. The chosen records come
/// from the candidates if those were kept and fitted in memory, or if the input is a pipe.
/// Otherwise a second pass reads them.
class KeyChoice {
 public:
  KeyChoice(const SelectionContext& selection, Count count)
      : selection_(selection),
        salt_(ValueHash::salt_of(selection.seed, kSampleSalt)),
        lowest_(count, selection.context(), selection.memory),
        candidates_(selection.context(), budget::counted_keys::kKeptRecords.of(selection.memory),
                    selection.population.rereading()),
        candidate_keys_(selection.context(), budget::counted_keys::kKeptKeys.of(selection.memory)) {
    if (count.is_percentage() || selection.rest != nullptr ||
        !selection.population.scans_whole_records()) {
      candidates_.give_up();
    }
  }

  void run(const ColumnNames& columns) {
    selection_.population.scan_columns(columns,
                                       {[this] { return std::make_unique<Batch>(*this); }});
    spread_.refuse_reused_seed(selection_.population);
    selection_.report.external_sort = lowest_.has_spilled();
    const LowestKeys::Result keys = std::move(lowest_).finish();
    selection_.end_stage(&Timings::count);
    if (keys.found < keys.wanted) {
      selection_.context().note(fmt::format("asked for {}, but there {} only {}{}",
                                            counted(keys.wanted, "key"),
                                            keys.found == 1 ? "is" : "are", with_commas(keys.found),
                                            keys.found > 0 ? "; taking all" : ""));
    }

    // Comparing keys as 128-bit numbers needs no branch.
    const auto number_of = [](ValueHash key) { return __uint128_t{key.high} << 64 | key.low; };
    const auto is_chosen = [&](const ValueHash& key) {
      return keys.last && number_of(key) <= number_of(*keys.last);
    };
    if (candidates_.is_complete()) {
      SpoolReader kept(candidate_keys_);
      candidates_.replay_if(
          [&](uint64_t /*position*/) { return is_chosen(kept.take_value<ValueHash>()); },
          selection_.selected);
      return selection_.end_stage(&Timings::fetch);
    }
    const auto route = [&](const ValueHash& key) { return KeyRouter::part_if(is_chosen(key)); };
    KeyRouter(selection_, kSampleSalt, route).run(columns);
  }

 private:
  /// Filters rows in parallel. Most rows have a key that cannot be among the lowest, and any thread
  /// can tell that.
  class Batch final : public RowBatch {
   public:
    explicit Batch(KeyChoice& choice) : choice_(choice) {}

    void take(std::span<const Record> records, std::span<const RowValues> rows) override {
      const bool keeps_records = choice_.candidates_.is_complete();
      const SaltedKeys keys(rows, choice_.salt_);
      for (size_t i = 0; i < rows.size(); ++i) {
        const ValueHash key = keys[i];
        if (rows[i].is_skipped()) continue;
        spread_.add(key.high);
        if (!choice_.lowest_.may_be_wanted(key)) continue;
        fresh_keys_.push_back(key);
        if (keeps_records) candidates_.emplace_back(records[i], key);
      }
      choice_.lowest_.drop_seen(fresh_keys_);
    }

    void end(Executor& /*executor*/) override {
      choice_.spread_.add(spread_);
      choice_.lowest_.add(fresh_keys_);
      for (const auto& [record, key] : candidates_) choice_.keep(record, key);
      fresh_keys_.clear();
      candidates_.clear();
    }

   private:
    KeyChoice& choice_;
    KeySpread spread_;
    std::vector<ValueHash> fresh_keys_;
    std::vector<std::pair<Record, ValueHash>> candidates_;
  };

  void keep(const Record& record, const ValueHash& key) {
    if (!candidates_.is_complete() || !lowest_.may_be_wanted(key)) return;
    candidates_.write(record.position, record.bytes, true);
    candidate_keys_.append_value(key);
  }

  const SelectionContext& selection_;
  uint64_t salt_;
  KeySpread spread_;
  LowestKeys lowest_;
  CandidateStore candidates_;
  Spool candidate_keys_;
};

class CountedKeysSelector final : public Selector {
 public:
  explicit CountedKeysSelector(const SampleOptions& options)
      : options_(options), key_{.value = options.key.names(), .has_keys = true} {}

  void check_options(size_t mates) const override {
    check_column_reading(options_, mates);
    check_allowed_options({"--key", "-n --rest", "a key's hash alone decides"}, options_, mates);
  }

  Traits traits() const override { return {.columns = key_, .kept_together = {.key = key_.value}}; }

  Needs needs() const override {
    return {.reading = Needs::Reading::columns,
            .reads_twice = options_.count.is_percentage() || !options_.rest.empty()};
  }

  bool choose(const SelectionContext& selection) override {
    KeyChoice(selection, options_.count).run(key_);
    return true;
  }

  Division division() const override {
    return {.samples_merge = !options_.count.is_percentage(), .key_salt = kSampleSalt};
  }

 private:
  const SampleOptions& options_;
  ColumnNames key_;
};

}  // namespace

std::unique_ptr<Selector> counted_keys_selector(const SampleOptions& options) {
  return !options.key ? nullptr : std::make_unique<CountedKeysSelector>(options);
}

}  // namespace ladle
