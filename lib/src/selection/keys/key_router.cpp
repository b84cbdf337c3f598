#include "selection/keys/key_router.hpp"

#include <algorithm>

#include "selection/noted_positions.hpp"

namespace ladle {
namespace {

bool is_routed(PartNumber part) {
  return part != kNoPart;
}
using RoutedPositions = NotedPositions<PartNumber, is_routed>;

}  // namespace

inline PartNumber KeyRouter::part_of(const RowValues& row, ValueHash key, KeySpread& spread) const {
  if (row.is_skipped()) return kNoPart;
  spread.add(key.high);
  return route_(key);
}

class KeyRouter::NotingBatch final : public RowBatch {
 public:
  explicit NotingBatch(KeyRouter& router) : router_(router) {}

  void take(std::span<const Record> /*records*/, std::span<const RowValues> values) override {
    const SaltedKeys keys(values, ValueHash::salt_of(router_.selection_.seed, router_.salt_));
    amount_ += router_.amount_of_routed(values, keys);
    for (size_t i = 0; i < values.size(); ++i) {
      parts_.push_back(router_.part_of(values[i], keys[i], spread_));
    }
  }

  void end(Executor& /*executor*/) override {
    router_.spread_.add(spread_);
    router_.routed_amount_ += std::exchange(amount_, 0);
    for (const PartNumber part : parts_) router_.noted_parts_->append_value(part);
    parts_.clear();
  }

 private:
  KeyRouter& router_;
  std::vector<PartNumber> parts_;
  KeySpread spread_;
  Amount amount_ = 0;
};

class KeyRouter::Batch final : public RowBatch {
 public:
  explicit Batch(KeyRouter& router) : router_(router) {}

  void take(std::span<const Record> records, std::span<const RowValues> values) override {
    if (std::exchange(has_ended_, false)) {
      selected_.clear();
      parts_.clear();
      rest_.clear();
    }
    const SaltedKeys keys(values, ValueHash::salt_of(router_.selection_.seed, router_.salt_));
    amount_ += router_.amount_of_routed(values, keys);
    // Every record is stored, and only the selected ones advance `count`. A branch on whether a
    // record is selected would often be mispredicted.
    size_t count = selected_.size();
    selected_.resize(count + records.size());
    parts_.resize(selected_.size());
    for (size_t i = 0; i < records.size(); ++i) {
      const PartNumber part = router_.part_of(values[i], keys[i], spread_);
      selected_[count] = records[i];
      parts_[count] = part;
      count += part != kNoPart ? 1 : 0;
      if (router_.rest_ && part == kNoPart) rest_.push_back(records[i]);
    }
    selected_.resize(count);
    parts_.resize(count);
  }

  void end(Executor& executor) override {
    if (std::exchange(has_ended_, true)) return;
    router_.spread_.add(spread_);
    router_.routed_amount_ += std::exchange(amount_, 0);
    router_.upcoming_parts_ = parts_;
    router_.selected_.write_all(selected_, executor);
    if (router_.rest_) router_.rest_->write_all(rest_, executor);
  }

 private:
  KeyRouter& router_;
  std::vector<Record> selected_;
  std::vector<PartNumber> parts_;
  std::vector<Record> rest_;
  KeySpread spread_;
  Amount amount_ = 0;
  /// After `end`, the vectors may still be in use, so only the next `take` clears them.
  bool has_ended_ = true;
};

KeyRouter::KeyRouter(const SelectionContext& selection, uint32_t salt, Route route)
    : selection_(selection), salt_(salt), route_(std::move(route)), selected_(selection.selected) {
  if (selection.rest != nullptr) rest_.emplace(*selection.rest);
}

Amount KeyRouter::amount_of_routed(std::span<const RowValues> rows, const SaltedKeys& keys) const {
  Amount amount = 0;
  for (size_t i = 0; has_sizes_ && i < rows.size(); ++i) {
    if (!rows[i].is_skipped() && route_(keys[i]) != kNoPart) amount += amount_of(rows[i].weight);
  }
  return amount;
}

void KeyRouter::run(const ColumnNames& key) {
  has_sizes_ = key.size.has_value();
  if (!selection_.population.scans_whole_records()) return route_in_two_passes(key);
  const auto flush = [this] {
    selection_.selected.flush();
    if (selection_.rest != nullptr) selection_.rest->flush();
  };
  selection_.population.scan_columns(key,
                                     {[this] { return std::make_unique<Batch>(*this); }, flush});
  spread_.refuse_reused_seed(selection_.population);
}

void KeyRouter::route_in_two_passes(const ColumnNames& key) {
  const Spool& parts = noted_parts_.emplace(selection_.context(), kMiB);
  selection_.population.scan_columns(key,
                                     {[this] { return std::make_unique<NotingBatch>(*this); }});
  spread_.refuse_reused_seed(selection_.population);
  selection_.end_stage(&Timings::count);
  unasked_parts_.emplace(parts);
  selection_.deliver([&] { return std::make_unique<RoutedPositions>(parts); }, /*density=*/0);
}

void KeyRouter::next_parts(std::span<PartNumber> parts) {
  if (unasked_parts_) {
    for (size_t done = 0; done < parts.size();) {
      parts[done] = unasked_parts_->take_value<PartNumber>();
      if (parts[done] != kNoPart) ++done;
    }
    return;
  }
  std::copy_n(upcoming_parts_.begin(), parts.size(), parts.begin());
  upcoming_parts_ = upcoming_parts_.subspan(parts.size());
}

}  // namespace ladle
