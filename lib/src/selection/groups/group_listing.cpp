#include "selection/groups/group_listing.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "ladle/error.hpp"

namespace ladle {

GroupListing GroupListing::of(const std::vector<Quota>& quotas) {
  GroupListing listing{quotas.size()};
  for (const Quota& quota : quotas) {
    listing.groups.push_back({quota.value});
    listing.hashes.push_back(ValueHash::of(quota.value));
  }
  return listing;
}

void GroupListing::merge(const GroupListing& more) {
  for (size_t theirs = 0; theirs < more.groups.size(); ++theirs) {
    const GroupReport& group = more.groups[theirs];
    size_t ours = std::min(theirs, quotas);
    while (ours < hashes.size() && hashes[ours] != more.hashes[theirs]) ++ours;
    if (ours < hashes.size()) {
      groups[ours].records += group.records;
      groups[ours].sampled += group.sampled;
    } else if (is_full()) {
      has_more = true;
    } else {
      groups.push_back(group);
      hashes.push_back(more.hashes[theirs]);
    }
  }
  has_more |= more.has_more;
  short_groups += more.short_groups;
  for (const ShortGroup& group : more.named_short_groups) {
    if (named_short_groups.size() < kMostInANote) named_short_groups.push_back(group);
  }
}

void GroupListing::forget_records() {
  for (GroupReport& group : groups) group.records = 0;
}

void GroupListing::forget_outcomes() {
  for (GroupReport& group : groups) group.sampled = 0;
  short_groups = 0;
  named_short_groups.clear();
}

void GroupListing::check_quotas(const std::string& input) const {
  const auto missing = std::ranges::find(groups, 0U, &GroupReport::records);
  if (missing == groups.end()) return;
  std::string names;
  size_t occurring = 0;
  for (const GroupReport& group : groups) {
    if (group.records == 0 || ++occurring > kScreenful) continue;
    names += (names.empty() ? "" : ", ") + quote(group.value);
  }
  const bool may_be_several = missing->value.find('=') != std::string::npos;
  throw InputError(fmt::format("{}: no group has the value {} of --quota; there are {}{}{}", input,
                               quote(missing->value), names.empty() ? "none" : names,
                               has_more || occurring > kScreenful ? " and more" : "",
                               may_be_several ? "; give --quota once for each value" : ""));
}

void GroupListing::add_to(Report& report, bool has_budget, const Monitor& monitor) const {
  report.has_more_groups = has_more || groups.size() > kScreenful;
  report.groups = groups;
  report.groups.resize(std::min(groups.size(), kScreenful));
  std::ranges::sort(report.groups, {}, &GroupReport::value);

  if (short_groups == 0) return;
  std::vector<ShortGroup> named = named_short_groups;
  std::ranges::sort(named, {}, &ShortGroup::value);
  std::string names;
  for (const ShortGroup& group : named) {
    names += fmt::format("{} {} has {}{}", names.empty() ? ":" : ",",
                         quote(group.value.value_or("?")), counted(group.records, "record"),
                         group.counts_by_weight ? " with a weight above 0" : "");
  }
  if (!named.empty() && named.size() < short_groups) names += ", and so on";
  const char* fault =
      has_budget ? " fell short of the budget" : " gave no record, or fewer than asked for";
  monitor.note(counted(short_groups, "group") + fault + names);
}

}  // namespace ladle
