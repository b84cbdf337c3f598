#include "selection/groups/grouping.hpp"

#include <algorithm>

namespace ladle {
namespace {

ValueHash group_of(const WideEntry& entry) {
  return {entry[0], entry[1]};
}

}  // namespace

Grouping::Grouping(Context& context, uint64_t memory, std::optional<uint64_t> keep)
    : context_(context),
      memory_(memory),
      keep_(keep),
      entries_(context, budget::grouping::kEntries.of(memory)),
      cutoffs_(budget::grouping::kCutoffsOrGroup.of(memory)) {}

void Grouping::find_cutoffs(std::span<const RowValues> rows, std::span<uint64_t> cutoffs) const {
  if (keep_ == 0U) return std::fill(cutoffs.begin(), cutoffs.end(), 0);
  const std::shared_lock lock(cutoffs_mutex_);
  cutoffs_.find(rows, cutoffs);
}

void Grouping::add(const ValueHash& group, const Member& member) {
  if (keep_ && (entries_.is_full() || entries_.held().size() >= next_drop_)) drop_losers(*keep_);
  entries_.push({group.high, group.low, member.order, member.payload});
}

void Grouping::drop_losers(uint64_t keep) {
  const bool was_full = entries_.is_full();
  const std::span<WideEntry> entries = entries_.held();
  entries_.sort_held();
  const std::lock_guard lock(cutoffs_mutex_);
  size_t kept = 0;
  uint64_t rank = 0;
  for (const WideEntry entry : entries) {
    rank = kept > 0 && group_of(entries[kept - 1]) == group_of(entry) ? rank + 1 : 1;
    if (rank <= keep) entries[kept++] = entry;
    // A group without a cutoff only costs more, so the table may stop growing.
    if (rank == keep) cutoffs_.lower(group_of(entry), entry[2]);
  }
  entries_.shrink(kept);
  if (was_full && kept > entries.size() / 2) entries_.spill();
  next_drop_ = std::max(next_drop_, 2 * kept);
}

bool Grouping::for_each_leader(const std::function<void(const Member&)>& visit) {
  drop_losers(keep_.value());
  if (has_spilled()) return false;
  for (const WideEntry& entry : entries_.held()) visit({entry[2], entry[3]});
  return true;
}

void Grouping::drain(const std::function<void(const ValueHash&, const Spool&)>& visit) && {
  cutoffs_ = GroupTable(0);
  const auto sorted = std::move(entries_).sorted();
  Spool members(context_, budget::grouping::kCutoffsOrGroup.of(memory_));
  ValueHash group;
  for (auto batch = sorted->next(); !batch.empty(); batch = sorted->next()) {
    for (const WideEntry& entry : batch) {
      if (members.size() > 0 && group_of(entry) != group) {
        visit(group, members);
        members.clear();
      }
      group = group_of(entry);
      members.append_value(Member{entry[2], entry[3]});
    }
    context_.progress("grouping", group.high >> 32, uint64_t{1} << 32);
  }
  if (members.size() > 0) visit(group, members);
}

}  // namespace ladle
