#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "base/record_relay.hpp"
#include "selection/keys/key_spread.hpp"
#include "selection/selector.hpp"
#include "selection/split/part_sizes.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {

/// The levels of the salt. A split has its own, or it would put all the keys of a sample with the
/// same seed into its first part.
constexpr uint32_t kSampleSalt = 0;
constexpr uint32_t kSplitSalt = 1;

/// Whether a part that keys have filled has a fifth more or less than the records that were due.
inline bool is_far_from(double due, uint64_t records) {
  return std::abs(static_cast<double>(records) - due) > std::max(due / 5, 1.0);
}

/// Reads a population's keys, and passes each record on by its key's salted hash. Where the
/// keys are read alone, a second pass fetches the records.
class KeyRouter {
 public:
  /// The part of a key, which comes as ValueHash::salted_key gives it; kNoPart if its records are
  /// not selected. It is called on any thread.
  using Route = std::function<PartNumber(ValueHash key)>;

  /// For a sample, which is one part.
  static PartNumber part_if(bool is_chosen) { return is_chosen ? 0 : kNoPart; }

  KeyRouter(const SelectionContext& selection, uint32_t salt, Route route);

  /// Skipped records and those without a part go to the rest, if there is one. Throws InputError at
  /// the end if the seed has chosen these keys before.
  void run(const ColumnNames& key);

  /// As Splitter::next_parts.
  void next_parts(std::span<PartNumber> parts);

 private:
  class Batch;
  class NotingBatch;

  PartNumber part_of(const RowValues& row, ValueHash key, KeySpread& spread) const;
  void route_in_two_passes(const ColumnNames& key);

  const SelectionContext& selection_;
  uint32_t salt_;
  Route route_;
  KeySpread spread_;
  RecordRelay selected_;
  std::optional<RecordRelay> rest_;
  std::span<const PartNumber> upcoming_parts_;
  /// In two passes: the part of every record, and those that are still to come.
  std::optional<Spool> noted_parts_;
  std::optional<SpoolReader> unasked_parts_;
};

}  // namespace ladle
