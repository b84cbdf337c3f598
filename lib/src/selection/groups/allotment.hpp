#pragma once

#include <map>
#include <vector>

#include "ladle/options.hpp"
#include "scan/row_values.hpp"

namespace ladle {

/// How much each group is asked for: its quota, or else what all others are.
class Allotment {
 public:
  /// Throws UsageError if a value has two quotas.
  explicit Allotment(Count others, const std::vector<Quota>& quotas = {});

  Count of(const ValueHash& group) const;
  bool has_quota(const ValueHash& group) const { return counts_.contains(group); }
  Count of_others() const { return others_; }

  /// Whether some group's size must be known to tell how much it gives.
  bool has_percentage() const;
  const std::vector<Quota>& quotas() const { return quotas_; }

 private:
  Count others_;
  std::vector<Quota> quotas_;
  std::map<ValueHash, Count> counts_;
};

/// The quotas of the options, with their values spelled as those of the groups are.
std::vector<Quota> plain_quotas(const SampleOptions& options);

/// Whether a group that is asked for that gives nothing, whatever its size.
inline bool is_none(Count count) {
  return count.of(~uint64_t{0}) == 0;
}

}  // namespace ladle
