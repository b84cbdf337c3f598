#pragma once

#include "positions/position_cursor.hpp"
#include "positions/sample_positions.hpp"

namespace ladle {

/// The positions that an exact percentage of a population could hold, whatever the size of the
/// population turns out to be.
///
/// A sample uses the start of each level's sequence of values: see random/draws.hpp. How long that
/// start is depends on the percentage and on the level's size, but hardly on the size of the
/// population. The candidates are those of a start that is a little longer than expected. Above 50%
/// the draws are the positions to leave out, so the candidates are all but those of a start that is
/// a little shorter.
class ShareCandidates {
 public:
  /// Each of at most 128 bounds fails with a chance below e^-margin. With this margin, the chance
  /// that any of them fails is below 2^-64.
  static constexpr double kMargin = 50;

  /// `share` is from 0 to 1.
  ShareCandidates(uint64_t seed, double share, double margin)
      : seed_(seed), share_(share), margin_(margin) {}

  /// The cursor computes the candidates of a level only once a record of that level has arrived.
  std::unique_ptr<PositionCursor> open(Generator generator, Context& context,
                                       uint64_t memory) const;

  /// Whether the candidates include the sample of `population` records that took `draws` draws.
  bool cover(uint64_t population, uint64_t draws) const;

 private:
  class Cursor;

  bool is_complement() const { return share_ > 0.5; }
  /// How many of a level's values decide its candidates. Nothing if all its positions are
  /// candidates.
  std::optional<uint64_t> values_of(uint32_t level) const;

  uint64_t seed_;
  double share_;
  double margin_;
};

}  // namespace ladle
