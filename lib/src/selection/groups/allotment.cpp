#include "selection/groups/allotment.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "formats/joint_column.hpp"
#include "formats/tables/row_parser.hpp"
#include "selection/refusals.hpp"

namespace ladle {

Allotment::Allotment(Count others, const std::vector<Quota>& quotas)
    : others_(others), quotas_(quotas) {
  for (const auto& [value, count] : quotas) {
    if (counts_.emplace(ValueHash::of(value), count).second) continue;
    throw UsageError("--quota is given twice for " + quote(value));
  }
}

std::vector<Quota> plain_quotas(const SampleOptions& options) {
  const Layout as_csv{.quoted = true, .verbatim = options.verbatim};
  const ColumnList columns = options.group_by.names();
  const bool may_be_joint = columns.size() != 1 || columns.front().find(',') != std::string::npos;
  std::vector<Quota> quotas = options.quotas;
  for (Quota& quota : quotas) {
    const std::vector<Row> rows = split_rows(quota.value, as_csv, 2);
    if (!may_be_joint || rows.size() != 1 || rows.front().fields.size() == 1) {
      quota.value = std::string(plain_spelling(quota.value, as_csv));
      continue;
    }
    quota.value.clear();
    for (const std::string& part : rows.front().fields)
      append_joint_value(plain_spelling(part, as_csv), quota.value);
    quota.value.pop_back();
  }
  return quotas;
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
