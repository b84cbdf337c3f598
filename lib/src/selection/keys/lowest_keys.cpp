#include "selection/keys/lowest_keys.hpp"

#include <algorithm>

#include "spill/spool.hpp"

namespace ladle {

LowestKeys::LowestKeys(Count wanted, Context& context, uint64_t memory)
    : wanted_(wanted),
      context_(context),
      memory_(memory),
      keys_(context, budget::counted_keys::kSorting.of(memory)),
      seen_(budget::counted_keys::kSeen.of(memory)) {}

void LowestKeys::drop_seen(std::vector<ValueHash>& keys) const {
  const ReadLock lock(seen_mutex_);
  std::erase_if(keys, [this](const ValueHash& key) LADLE_REQUIRES_SHARED(seen_mutex_) {
    return seen_.of(key) != GroupTable::kNone;
  });
}

void LowestKeys::add(std::span<const ValueHash> keys) {
  if (keys.empty()) return;
  const WriteLock lock(seen_mutex_);
  for (const ValueHash& key : keys) {
    if (!may_be_wanted(key) || seen_.of(key) != GroupTable::kNone) continue;
    seen_.lower(key, 0);  // Once the table is full, the sort removes the repeats.
    const bool can_lower_ceiling = !wanted_.is_percentage() && keys_.held().size() >= next_drop_;
    if (keys_.is_full() || can_lower_ceiling) drop_repeats_and_losers();
    keys_.push({key.high, key.low});
  }
}

void LowestKeys::drop_repeats_and_losers() {
  const bool was_full = keys_.is_full();
  const std::span<WideEntry> held = keys_.held();
  keys_.sort_held();
  // Clang 14 cannot compile ranges::unique.
  auto kept = static_cast<size_t>(std::unique(held.begin(), held.end()) - held.begin());
  if (!wanted_.is_percentage() && kept > wanted_.of(kept)) {
    kept = wanted_.of(kept);
    ceiling_ = std::min(ceiling_.load(), held[kept][0]);
  }
  keys_.shrink(kept);
  if (was_full && kept > held.size() / 2) keys_.spill();
  next_drop_ = std::max(next_drop_, kept + kept / 2);
}

LowestKeys::Result LowestKeys::finish() && {
  const WriteLock lock(seen_mutex_);
  seen_ = GroupTable(0);
  // For a percentage, the wanted number is known only after all distinct keys are counted.
  Spool distinct(context_, budget::counted_keys::kSeen.of(memory_));
  uint64_t count = 0;
  ValueHash previous;
  for_each_of(*std::move(keys_).sorted(), [&](const WideEntry& entry) {
    const ValueHash key{entry[0], entry[1]};
    if (count > 0 && key == previous) return;
    distinct.append_value(previous = key);
    if (++count % (64 * kKiB) == 0) context_.progress("grouping", count, keys_.pushed());
  });

  const uint64_t wanted = wanted_.of(count);
  Result result{.last = {}, .wanted = wanted, .found = std::min(wanted, count)};
  if (result.found > 0) {
    result.last = distinct.value_at<ValueHash>(result.found - 1);
  }
  return result;
}

}  // namespace ladle
