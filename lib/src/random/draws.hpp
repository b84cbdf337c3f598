#pragma once

#include <array>
#include <functional>
#include <vector>

#include "base/sorted_stream.hpp"

// The sequence of uniform draws below n that defines every sample: see docs/guarantees.md, which
// also defines the sequences S(k).
//
// Level k holds the values in [2^(k-1), 2^k), and level 0 holds the value 0. Random bits, the
// *coins*, decide which level each draw comes from. So if their order is ignored, consecutive draws
// are just one range from each level's sequence of values. Only the top level has values of n or
// more. These values are skipped.

namespace ladle {

constexpr uint64_t kMaxPopulation = uint64_t{1} << 63;

/// A set of draws, in no particular order. The batch stores only the ranges that the draws come
/// from, and computes the draws on demand.
class DrawBatch {
 public:
  struct Segment {
    uint32_t level = 0;
    uint64_t first = 0;
    uint64_t count = 0;
  };

  /// Each segment must be non-empty, and the segments must ascend by level.
  DrawBatch(uint64_t seed, uint64_t population, std::vector<Segment> segments);

  uint64_t seed() const { return seed_; }
  const std::vector<Segment>& segments() const { return segments_; }

  /// The number of values, counting those that will be skipped.
  uint64_t candidates() const;
  /// An upper bound on the number of draws. It is exact unless the batch came from `slice`.
  uint64_t max_draws() const { return max_draws_; }
  /// Every draw is in [lowest, highest]. The batch must not be empty.
  uint64_t lowest() const;
  uint64_t highest() const;

  /// Returns a batch of up to `count` candidates, starting at candidate number `first`. The
  /// candidates are numbered level by level.
  DrawBatch slice(uint64_t first, uint64_t count) const;

  /// Computes the draws, and passes them to `consume` in blocks of up to 1,024.
  void generate(const std::function<void(PositionBatch)>& consume) const;

 private:
  friend class Draws;

  uint64_t seed_;
  uint64_t population_;
  std::vector<Segment> segments_;
  uint64_t max_draws_;
};

/// A cursor over the sequence of draws.
class Draws {
 public:
  /// `population` is from 1 to kMaxPopulation.
  Draws(uint64_t seed, uint64_t population);

  /// Returns the next `count` draws, which costs a nanosecond or two for each. A long call invokes
  /// `on_step` periodically with the number of draws so far.
  DrawBatch take(uint64_t count, const std::function<void(uint64_t)>& on_step = {});

  /// Returns the next single draw, for callers that need the order. It is far slower than `take`.
  uint64_t next();

  /// The number of draws so far.
  uint64_t taken() const { return taken_; }
  /// The number of random words, for both values and coins, that define the draws so far.
  uint64_t words_used() const;

 private:
  /// How many elements of S(k) are used up, for each level k.
  using Usage = std::array<uint64_t, 64>;

  void skip_candidates(uint64_t count);
  DrawBatch::Segment segment_since(const Usage& before, uint32_t level) const;

  uint64_t seed_;
  uint64_t population_;
  uint32_t top_level_;
  Usage used_{};
  uint64_t taken_ = 0;
};

}  // namespace ladle
