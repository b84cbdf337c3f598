#include "selection/groups/allotment.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace ladle {

Allotment::Allotment(Count others, const std::vector<Quota>& quotas)
    : others_(others), quotas_(quotas) {
  for (const auto& [value, count] : quotas) {
    if (counts_.emplace(ValueHash::of(value), count).second) continue;
    throw UsageError("--quota is given twice for " + quote(value));
  }
}

Count Allotment::of(const ValueHash& group) const {
  const auto found = counts_.find(group);
  return found == counts_.end() ? others_ : found->second;
}

bool Allotment::has_percentage() const {
  return others_.is_percentage() || std::ranges::any_of(quotas_, [](const Quota& quota) {
           return quota.count.is_percentage();
         });
}

}  // namespace ladle
