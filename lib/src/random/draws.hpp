#pragma once

#include <array>
#include <functional>
#include <vector>

#include "base/sorted_stream.hpp"

// The sequence of uniform draws below n that defines every sample: see docs/guarantees.md.
//
// Level k holds the values in [2^(k-1), 2^k), and level 0 the value 0. Coins decide which level
// each draw comes from, so a stretch of the sequence is, apart from its order, just a range of
// each level's values. Only the top level has values of n or more, which are skipped.

namespace ladle {

constexpr uint64_t kMaxPopulation = uint64_t{1} << 63;

/// Some draws, in no particular order. It holds their description, and computes them on demand.
class DrawBatch {
 public:
  struct Segment {
    uint32_t level = 0;
    uint64_t first = 0;
    uint64_t count = 0;
  };

  /// `segments` are non-empty, and ascend by level.
  DrawBatch(uint64_t seed, uint64_t population, std::vector<Segment> segments);

  uint64_t seed() const { return seed_; }
  const std::vector<Segment>& segments() const { return segments_; }

  /// The number of values, counting those that will be skipped.
  uint64_t candidates() const;
  /// At least the number of draws: exact unless the batch is a slice.
  uint64_t max_draws() const { return max_draws_; }
  /// Every draw is in [lowest, highest]. The batch must not be empty.
  uint64_t lowest() const;
  uint64_t highest() const;

  /// Up to `count` of the candidates, taken level by level from number `first`.
  DrawBatch slice(uint64_t first, uint64_t count) const;

  /// Computes the draws, a few thousand at a time.
  void generate(const std::function<void(PositionBatch)>& consume) const;

 private:
  friend class Draws;

  uint64_t seed_;
  uint64_t population_;
  std::vector<Segment> segments_;
  uint64_t max_draws_;
};

/// A cursor over the sequence.
class Draws {
 public:
  /// `population` is from 1 to kMaxPopulation.
  Draws(uint64_t seed, uint64_t population);

  /// The next `count` draws, at a nanosecond or two each. A long take calls `on_step` now and then
  /// with the number so far.
  DrawBatch take(uint64_t count, const std::function<void(uint64_t)>& on_step = {});

  /// The next draw alone, for when order matters. Far slower than `take`.
  uint64_t next();

  /// The number of draws so far.
  uint64_t taken() const { return taken_; }
  /// The random words that define them: values, and coins.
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
