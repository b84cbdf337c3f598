#pragma once

#include <vector>

#include "cluster/run.hpp"

namespace ladle::cluster {

/// The runs that together hold one sequence of records, as the client knows them.
class RunSet {
 public:
  /// Runs whose words lie in one range. The ranges of two stripes do not overlap.
  struct Stripe {
    WordRange words;
    std::vector<Run> runs;
  };

  RunSet() = default;
  /// Among records with equal words, those of an earlier run come first.
  explicit RunSet(std::vector<Run> runs);
  /// The stripes must ascend.
  explicit RunSet(std::vector<Stripe> stripes);

  const std::vector<Stripe>& stripes() const { return stripes_; }
  uint64_t records() const;
  /// The size of the records with their frames.
  uint64_t bytes() const;

  /// The runs that may have words in `range`.
  std::vector<Run> within(WordRange range = {}) const;

  /// Divides the words into ascending ranges that hold about `bytes` each. Within a stripe of
  /// several runs, the words are taken to be spread evenly.
  std::vector<WordRange> ranges(uint64_t bytes) const;

 private:
  std::vector<Stripe> stripes_;
};

uint64_t bytes_of(std::span<const Run> runs);

/// Cuts `range` into up to `count` ranges of equal width.
std::vector<WordRange> divide_evenly(WordRange range, uint64_t count);

}  // namespace ladle::cluster
