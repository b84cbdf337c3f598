#include "selection/groups/grouping.hpp"

#include <algorithm>
#include <bit>

namespace ladle {
namespace {

ValueHash group_of(const WideEntry& entry) {
  return {entry[0], entry[1]};
}

Member member_of(const WideEntry& entry) {
  return {entry[2], entry[3], std::bit_cast<double>(entry[4])};
}

}  // namespace

Grouping::Grouping(Context& context, uint64_t memory, Keep keep)
    : context_(context),
      memory_(memory),
      keep_(std::move(keep)),
      entries_(context, budget::grouping::kEntries.of(memory)),
      cutoffs_(budget::grouping::kCutoffsOrGroup.of(memory)) {}

void Grouping::find_cutoffs(std::span<const RowValues> rows, std::span<uint64_t> cutoffs) const {
  const ReadLock lock(cutoffs_mutex_);
  cutoffs_.find(rows, cutoffs);
}

void Grouping::add(const ValueHash& group, const Member& member) {
  if (keep_ && (entries_.is_full() || entries_.held().size() >= next_drop_)) drop_losers();
  entries_.push(
      {group.high, group.low, member.order, member.payload, std::bit_cast<uint64_t>(member.size)});
}

void Grouping::drop_losers() {
  const bool was_full = entries_.is_full();
  const std::span<WideEntry> entries = entries_.held();
  entries_.sort_held();
  const WriteLock lock(cutoffs_mutex_);
  size_t kept = 0;
  Amount missing = 0;
  for (const WideEntry entry : entries) {
    if (kept == 0 || group_of(entries[kept - 1]) != group_of(entry))
      missing = keep_(group_of(entry));
    if (missing == 0) continue;
    entries[kept++] = entry;
    missing -= std::min(missing, amount_of(member_of(entry).size));
    // The table may be too full to take the cutoff. That costs time, but is still correct.
    if (missing == 0) cutoffs_.lower(group_of(entry), member_of(entry).order);
  }
  entries_.shrink(kept);
  if (was_full && kept > entries.size() / 2) entries_.spill();
  next_drop_ = std::max(next_drop_, 2 * kept);
}

bool Grouping::for_each_leader(const std::function<void(const Member&)>& visit) {
  drop_losers();
  if (has_spilled()) return false;
  for (const WideEntry& entry : entries_.held()) visit(member_of(entry));
  return true;
}

void Grouping::drain(const std::function<void(const ValueHash&, const Spool&)>& visit) && {
  {
    const WriteLock lock(cutoffs_mutex_);
    cutoffs_ = GroupTable(0);
  }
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
      members.append_value(member_of(entry));
    }
    context_.progress("grouping", group.high >> 32, uint64_t{1} << 32);
  }
  if (members.size() > 0) visit(group, members);
}

}  // namespace ladle
