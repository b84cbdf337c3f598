#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ladle/options.hpp"
#include "ladle/report.hpp"
#include "scan/row_values.hpp"
#include "storage/monitor.hpp"

namespace ladle {

/// What a grouped sample reports about its groups. The *listed* groups are those with a quota and
/// the first few in the input. Some of the groups that fall short are named too.
struct GroupListing {
  static constexpr size_t kScreenful = 24;
  static constexpr size_t kMostInANote = 8;

  struct ShortGroup {
    std::optional<std::string> value;
    uint64_t records;
    /// Whether `records` leaves out those of weight 0.
    bool counts_by_weight;
    /// The record that can supply `value`.
    std::optional<uint64_t> example_position;
  };

  /// The number of groups with a quota. They come first.
  size_t quotas = 0;
  std::vector<GroupReport> groups = {};
  std::vector<ValueHash> hashes = {};
  /// Whether a group has been seen that did not fit in the list. From then on, no group is added.
  bool has_more = false;

  uint64_t short_groups = 0;
  std::vector<ShortGroup> named_short_groups = {};

  static GroupListing of(const std::vector<Quota>& quotas);

  bool is_full() const { return groups.size() == quotas + kScreenful; }

  /// Adds the groups and the numbers that were found among later or other records.
  void merge(const GroupListing& more);
  /// Sets the groups' numbers of records to 0.
  void forget_records();
  /// Forgets what was taken from the groups.
  void forget_outcomes();

  /// Throws InputError if the value of a quota never occurs in `input`.
  void check_quotas(const std::string& input) const;
  /// Completes the report, and makes a note if any group fell short.
  void add_to(Report& report, bool has_budget, const Monitor& monitor) const;
};

}  // namespace ladle
