#include "selection/split/strata.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>

#include "selection/keys/key_router.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

/// The memory for a numbered group: its key, its index in the key order, and a size and a part for
/// each bin.
constexpr uint64_t kBytesPerGroup = 24 + Strata::kBinsPerGroup * 10;
/// The table's memory for a group. The slots are at least a quarter full, and the old slots still
/// exist while the table grows.
constexpr uint64_t kTableBytesPerGroup = 150;

size_t most_groups_for(uint64_t memory) {
  const uint64_t groups =
      budget::strata::kGroups.of(memory) / (kBytesPerGroup + kTableBytesPerGroup);
  return std::min<uint64_t>(groups, Strata::kUnnumbered / Strata::kBinsPerGroup);
}

Strata::Bin bin_of(uint64_t number, uint64_t word) {
  return static_cast<Strata::Bin>(number << Strata::kBinBits | word >> (64 - Strata::kBinBits));
}

}  // namespace

class Strata::Batch final : public RowBatch {
 public:
  explicit Batch(Strata& strata) : strata_(strata) {}

  void take(std::span<const Record> records, std::span<const RowValues> rows) override {
    std::array<uint64_t, SinkBatch::kMostAtOnce> words;
    std::array<uint64_t, SinkBatch::kMostAtOnce> numbers;
    strata_.words_.fill(records.front().position, std::span(words).first(rows.size()));
    const ReadLock lock(strata_.numbers_mutex_);
    strata_.numbers_.find(rows, numbers);
    const size_t first = bins_.size();
    is_too_late_ &= strata_.keys_.size() == strata_.most_groups_;
    for (size_t i = 0; i < rows.size(); ++i) {
      if (numbers[i] == GroupTable::kNone && !rows[i].is_skipped()) {
        new_group_rows_.push_back({rows[i].value, words[i], bins_.size()});
      }
      const Bin bin = numbers[i] == GroupTable::kNone ? kUnnumbered : bin_of(numbers[i], words[i]);
      bins_.push_back(rows[i].is_skipped() ? kSkipped : bin);
    }
    strata_.count(std::span(bins_).subspan(first));
  }

  void end(Executor& /*executor*/) override {
    if (!new_group_rows_.empty()) number_new_groups();
    strata_.bins_.append({reinterpret_cast<const char*>(bins_.data()), bins_.size() * sizeof(Bin)});
    bins_.clear();
    is_too_late_ = true;
  }

 private:
  /// A row whose group had no number yet.
  struct NewGroupRow {
    ValueHash group;
    uint64_t word;
    size_t index;
  };

  void number_new_groups() {
    const uint64_t first_position = strata_.bins_.size() / sizeof(Bin);
    for (const auto& [group, word, index] : new_group_rows_) {
      if (const auto number = is_too_late_ ? std::nullopt : strata_.number_of(group)) {
        bins_[index] = bin_of(*number, word);
        strata_.count({&bins_[index], 1});
        continue;
      }
      if (!strata_.unnumbered_) {
        strata_.unnumbered_ =
            std::make_unique<Grouping>(strata_.context_, strata_.memory(budget::strata::kGrouping));
      }
      strata_.unnumbered_->add(strata_.key_of(group), {word >> 1, first_position + index});
    }
    new_group_rows_.clear();
  }

  Strata& strata_;
  std::vector<Bin> bins_;
  std::vector<NewGroupRow> new_group_rows_;
  /// Whether the numbers had run out before this batch. Its rows then need no second look-up.
  bool is_too_late_ = true;
};

Strata::Strata(const SelectionContext& selection, uint64_t memory)
    : context_(selection.context()),
      memory_(memory),
      subset_(selection.subset),
      words_(selection.seed, selection.subset),
      salt_(ValueHash::salt_of(selection.seed, kSplitSalt)),
      most_groups_(most_groups_for(memory)),
      numbers_(most_groups_ * kTableBytesPerGroup),
      bins_(context_, budget::strata::kBinsOfRecords.of(memory)),
      unnumbered_groups_(context_, budget::strata::kUnnumbered.of(memory)),
      ranked_(context_, budget::strata::kRanked.of(memory)) {
  // Reserve now, because a growing vector briefly holds two copies. Only the pages that are used
  // become resident.
  keys_.reserve(std::min<size_t>(most_groups_, kMiB));
  bin_sizes_.reserve(keys_.capacity() * kBinsPerGroup);
}

std::unique_ptr<RowBatch> Strata::make_batch() {
  return std::make_unique<Batch>(*this);
}

void Strata::close() {
  const std::unique_ptr<Grouping> unnumbered = std::move(unnumbered_);
  if (!unnumbered) return;
  has_spilled_ = unnumbered->has_spilled();
  std::move(*unnumbered).drain([&](const ValueHash& key, const Spool& members) {
    unnumbered_groups_.append_value(Unnumbered{key, members.size() / sizeof(Member)});
    for (SpoolReader in_order(members); !in_order.at_end();) {
      ranked_.append_value(in_order.take_value<Member>().payload);
    }
  });
}

void Strata::for_each_group(const std::function<void(const Group&)>& visit) const {
  std::vector<size_t> numbers(keys_.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::ranges::sort(numbers, {}, [&](size_t number) { return keys_[number]; });

  uint64_t first = 0;
  const auto pass_on = [&](Group group) {
    group.first = std::exchange(first, first + group.size);
    visit(group);
    context_.progress("grouping", first, bins_.size() / sizeof(Bin));
  };
  const auto pass_on_others = [&](const std::optional<Spool>& others) {
    if (!others) return;
    for (SpoolReader reader(*others); !reader.at_end();) {
      const auto [key, size] = reader.take_value<RowSubset::GroupSize>();
      pass_on({.key = key, .size = size, .is_own = false});
    }
  };
  if (subset_ != nullptr) pass_on_others(subset_->lower_groups);

  auto next = numbers.begin();
  const auto pass_on_numbered_before = [&](const std::optional<ValueHash>& limit) {
    for (; next != numbers.end() && (!limit || keys_[*next] < *limit); ++next) {
      const auto sizes = std::span(bin_sizes_).subspan(*next * kBinsPerGroup, kBinsPerGroup);
      pass_on(
          {.key = keys_[*next], .size = std::reduce(sizes.begin(), sizes.end()), .number = *next});
    }
  };
  uint64_t offset = 0;
  for (SpoolReader reader(unnumbered_groups_); !reader.at_end();) {
    const auto [key, size] = reader.take_value<Unnumbered>();
    pass_on_numbered_before(key);
    pass_on({.key = key, .size = size, .offset = offset});
    offset += size * sizeof(uint64_t);
  }
  pass_on_numbered_before(std::nullopt);
  if (subset_ != nullptr) pass_on_others(subset_->higher_groups);
}

void Strata::count(std::span<const Bin> bins) {
  // Prefetch, because an atomic addition would stall on each cache miss.
  constexpr size_t kLookAhead = 32;
  for (size_t i = 0; i < bins.size(); ++i) {
    const Bin soon = bins[std::min(i + kLookAhead, bins.size() - 1)];
    if (soon < kUnnumbered) __builtin_prefetch(&bin_sizes_[soon], 1);
    if (bins[i] < kUnnumbered) {
      std::atomic_ref(bin_sizes_[bins[i]]).fetch_add(1, std::memory_order_relaxed);
    }
  }
}

std::optional<uint64_t> Strata::number_of(const ValueHash& group) {
  if (const uint64_t number = known_number(group); number != GroupTable::kNone) return number;
  if (keys_.size() == most_groups_) return std::nullopt;
  const WriteLock lock(numbers_mutex_);
  numbers_.lower(group, keys_.size());
  if (numbers_.of(group) == GroupTable::kNone) {
    most_groups_ = keys_.size();
    return std::nullopt;
  }
  keys_.push_back(key_of(group));
  bin_sizes_.resize(keys_.size() * kBinsPerGroup);
  return keys_.size() - 1;
}

}  // namespace ladle
