// `shuffle -k`, and -n with -k and -r, which is the cluster bootstrap. The keys come in random
// order, and the records of each key stay together in their input order.

#include "base/checks.hpp"
#include "positions/sample_positions.hpp"
#include "selection/groups/grouping.hpp"
#include "selection/keys/key_router.hpp"
#include "selection/refusals.hpp"
#include "spill/position_spool.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

constexpr uint32_t kKeyOrderSalt = 2;

class KeyListingBatch final : public RowBatch {
 public:
  KeyListingBatch(Grouping& keys, uint64_t salt) : keys_(keys), salt_(salt) {}

  void take(std::span<const Record> records, std::span<const RowValues> rows) override {
    const SaltedKeys keys(rows, salt_);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (!rows[i].is_skipped()) listed_.emplace_back(keys[i], records[i].position);
    }
  }

  void end(Executor& /*executor*/) override {
    for (const auto& [key, position] : listed_)
      keys_.add(key, {.order = position, .payload = position});
    listed_.clear();
  }

 private:
  Grouping& keys_;
  uint64_t salt_;
  std::vector<std::pair<ValueHash, uint64_t>> listed_;
};

/// The keys in the order of their salted hashes, which is uniformly random.
struct KeyList {
  /// The number of records of each key.
  Spool sizes;
  /// Their positions, key after key.
  Spool positions;

  uint64_t keys() const { return sizes.size() / sizeof(uint64_t); }
};

class WholeKeysSelector final : public Selector {
 public:
  explicit WholeKeysSelector(const SampleOptions& options)
      : options_(options), key_{.value = options.key.names(), .has_keys = true} {}

  void check_options(size_t mates) const override {
    check_column_reading(options_, mates);
    check_allowed_options(
        {"--key", options_.fraction == 1.0 && !options_.replace ? "-p" : "-n --replace",
         "whole keys are drawn"},
        options_, mates);
  }

  Traits traits() const override { return {.columns = key_, .kept_together = {.key = key_.value}}; }
  Needs needs() const override { return {.reading = Needs::Reading::columns, .reads_twice = true}; }

  Order load(Context& context) override {
    places_.emplace(context, kMiB);
    // The words must be spread evenly, so each place in the output is stretched over their range.
    return [this](uint64_t first, std::span<uint64_t> words) {
      const uint64_t count = places_->size() / sizeof(uint64_t);
      words = words.first(std::min<uint64_t>(words.size(), count - first));
      places_->read_at(first * sizeof(uint64_t),
                       {reinterpret_cast<char*>(words.data()), words.size_bytes()});
      for (uint64_t& word : words) word *= UINT64_MAX / count;
    };
  }

  bool choose(const SelectionContext& selection) override {
    const KeyList list = list_keys(selection);
    selection.end_stage(&Timings::count);
    Spool positions(selection.context(), kMiB);
    places_->clear();
    for_each_of(*place_records(list, selection).sorted(), [&](const WideEntry& entry) {
      positions.append_value(entry[0]);
      places_->append_value(entry[1]);
    });
    const uint64_t count = positions.size() / sizeof(uint64_t);
    selection.check_size(count);
    const auto open = [&] {
      return std::make_unique<StoredPositions>(
          count, [&](uint64_t offset, std::span<char> out) { positions.read_at(offset, out); });
    };
    selection.deliver(open, density_of(count, selection.population.counted_records().value()),
                      options_.replace ? Repeats::keep : Repeats::drop);
    return true;
  }

 private:
  KeyList list_keys(const SelectionContext& selection) const {
    Context& context = selection.context();
    Grouping grouping(context, selection.memory);
    const uint64_t salt = ValueHash::salt_of(selection.seed, kKeyOrderSalt);
    selection.population.scan_columns(
        key_, {[&] { return std::make_unique<KeyListingBatch>(grouping, salt); }});
    selection.report.external_sort = grouping.has_spilled();
    KeyList list{Spool(context, kMiB), Spool(context, kMiB)};
    std::move(grouping).drain([&](const ValueHash& /*key*/, const Spool& members) {
      list.sizes.append_value(members.size() / sizeof(Member));
      for (SpoolReader reader(members); !reader.at_end();)
        list.positions.append_value(reader.take_value<Member>().payload);
    });
    return list;
  }

  /// Draws keys, and returns a pair for each record of the output: its position, and its place.
  SortingBuffer<WideEntry> place_records(const KeyList& list,
                                         const SelectionContext& selection) const {
    const uint64_t wanted = options_.fraction ? list.keys() : options_.count.of(list.keys());
    const PositionPlan plan({selection.seed, wanted, options_.replace}, list.keys(),
                            selection.context(), selection.memory / 2);
    SortingBuffer<WideEntry> placed(selection.context(), selection.memory / 2);
    SpoolReader sizes(list.sizes);
    SpoolReader all_positions(list.positions);
    Spool own(selection.context(), kMiB);  // The positions of the last key that was read.
    uint64_t keys_read = 0;
    for_each_of(*plan.generate(), [&](uint64_t key) {
      for (; keys_read <= key; ++keys_read) {
        own.clear();
        for (auto left = sizes.take_value<uint64_t>(); left > 0; --left)
          own.append_value(all_positions.take_value<uint64_t>());
      }
      for (uint64_t record = 0; record < own.size() / sizeof(uint64_t); ++record) {
        placed.push({own.value_at<uint64_t>(record), placed.pushed()});
        if (placed.pushed() % (64 * kKiB) == 0)
          selection.context().progress("selecting", key, list.keys());
      }
    });
    return placed;
  }

  const SampleOptions& options_;
  ColumnNames key_;
  /// For each record that is passed on, its place in the output.
  std::optional<Spool> places_;
};

}  // namespace

std::unique_ptr<Selector> whole_keys_selector(const SampleOptions& options) {
  const bool is_asked_for =
      options.key && (options.shuffle_keys || (options.replace && !options.fraction));
  return is_asked_for ? std::make_unique<WholeKeysSelector>(options) : nullptr;
}

}  // namespace ladle
