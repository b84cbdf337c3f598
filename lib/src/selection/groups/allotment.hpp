#pragma once

#include <map>
#include <vector>

#include "ladle/options.hpp"
#include "scan/row_values.hpp"

namespace ladle {

/// How much to take from each group: the group's quota if it has one, and otherwise the count that
/// applies to all other groups.
class Allotment {
 public:
  /// Throws UsageError if a value has two quotas.
  explicit Allotment(Count others, const std::vector<Quota>& quotas = {});

  Count of(const ValueHash& group) const;
  bool has_quota(const ValueHash& group) const { return counts_.contains(group); }
  Count of_others() const { return others_; }

  /// Whether any count is a percentage, which needs the size of the group.
  bool has_percentage() const;
  const std::vector<Quota>& quotas() const { return quotas_; }

 private:
  Count others_;
  std::vector<Quota> quotas_;
  std::map<ValueHash, Count> counts_;
};

/// Returns the options' quotas, with their values normalised in the same way as group values.
std::vector<Quota> plain_quotas(const SampleOptions& options);

/// Whether `count` selects nothing from a group of any size.
inline bool is_none(Count count) {
  return count.of(~uint64_t{0}) == 0;
}

}  // namespace ladle
