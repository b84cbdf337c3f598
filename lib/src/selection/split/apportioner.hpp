#pragma once

#include <functional>
#include <vector>

#include "random/word_reader.hpp"
#include "selection/split/part_sizes.hpp"

namespace ladle {

/// Divides groups among parts of exact sizes.
///
/// Guarantee: each part gets its proportion of each group, rounded down or up, and on average
/// exactly. Method: dependent rounding (Gandhi, Khuller, Parthasarathy and Srinivasan, 2006). The
/// fractions form a graph between groups and parts. Shifting them around a cycle, one way or the
/// other at random, keeps all sums and makes one whole. Without a cycle, fewer groups than parts
/// are still open.
///
/// Folds simply take turns, from a random one, so that their counts of a group differ by at most
/// one.
class Apportioner {
 public:
  /// Takes a group's place among all records, and how many of it each part gets.
  using Settled = std::function<void(uint64_t first, const Sizes& shares)>;

  Apportioner(Sizes sizes, bool are_folds, uint64_t seed);

  /// The group may be settled later, but all are once their sizes add up to those of the parts.
  void add(uint64_t group_size, const Settled& on_settled);

 private:
  struct Group {
    uint64_t first;
    Sizes shares;
    Sizes fractions;  // In units of 1 / total_.
  };
  /// A group's and a part's index.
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
