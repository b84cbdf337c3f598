#pragma once

#include <functional>
#include <vector>

#include "random/word_reader.hpp"
#include "selection/split/part_sizes.hpp"

namespace ladle {

/// Divides groups among parts of exact sizes.
///
/// Guarantee: each part gets its proportion of each group, rounded down or up. On average it gets
/// exactly its proportion.
///
/// Method: dependent rounding (Gandhi, Khuller, Parthasarathy and Srinivasan, 2006). The fractional
/// amounts are the edges of a graph between groups and parts. Shifting them around a cycle, in a
/// random direction, keeps all sums and makes at least one amount whole. When no cycle is left,
/// there are fewer unsettled groups than parts.
///
/// Folds simply take turns, starting from a random fold. Their counts of any group therefore differ
/// by at most one.
class Apportioner {
 public:
  /// Receives a settled group. `first` is the number of records in earlier groups. `shares` says
  /// how many of the group's records each part gets.
  using Settled = std::function<void(uint64_t first, const Sizes& shares)>;

  Apportioner(Sizes sizes, bool are_folds, uint64_t seed);

  /// Adds a group, which may be settled only during a later call. All groups are settled once their
  /// sizes add up to the total size of the parts.
  void add(uint64_t group_size, const Settled& on_settled);

 private:
  struct Group {
    uint64_t first;
    Sizes shares;
    Sizes fractions;  // In units of 1 / total_.
  };
  /// The index of a group, and the index of a part.
  using Edge = std::pair<size_t, size_t>;

  std::vector<Edge> find_cycle() const;
  void shift_around(const std::vector<Edge>& cycle);

  Sizes sizes_;
  bool are_folds_;
  WordReader words_;
  uint64_t total_;
  uint64_t first_fold_;
  uint64_t added_ = 0;
  std::vector<Group> open_;
};

}  // namespace ladle
