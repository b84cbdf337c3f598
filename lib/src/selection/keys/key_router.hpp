#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "base/record_relay.hpp"
#include "selection/groups/amount.hpp"
#include "selection/keys/key_spread.hpp"
#include "selection/selector.hpp"
#include "selection/split/part_sizes.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {

/// The levels of the salt. A split uses a different salt from a sample. Otherwise, splitting a
/// sample with the same seed would put all its keys into the first part.
constexpr uint32_t kSampleSalt = 0;
constexpr uint32_t kSplitSalt = 1;

/// Whether a part that was filled by key misses its expected number of records, `due`, by more than
/// a fifth and by more than one record.
inline bool is_far_from(double due, uint64_t records) {
  return std::abs(static_cast<double>(records) - due) > std::max(due / 5, 1.0);
}

/// Reads a population's keys, and routes each record by its key's salted hash. If the format reads
/// the key columns without the records, a second pass fetches the records.
class KeyRouter {
 public:
  /// Returns the part of a key, or kNoPart if the key's records are not selected. The key is a
  /// result of ValueHash::salted_key. The function is called on any thread.
  using Route = std::function<PartNumber(ValueHash key)>;

  /// The route of a sample, which has only one part.
  static PartNumber part_if(bool is_chosen) { return is_chosen ? 0 : kNoPart; }

  KeyRouter(const SelectionContext& selection, uint32_t salt, Route route);

  /// Routes all records. Skipped records and records without a part go to the rest, if there is
  /// one. Throws InputError at the end if these keys were already chosen with the same seed.
  void run(const ColumnNames& key);

  /// Works like Splitter::next_parts.
  void next_parts(std::span<PartNumber> parts);

  /// The sum of the sizes of the records that were given a part, if the run read sizes.
  Amount routed_amount() const { return routed_amount_; }

 private:
  class Batch;
  class NotingBatch;

  PartNumber part_of(const RowValues& row, ValueHash key, KeySpread& spread) const;
  Amount amount_of_routed(std::span<const RowValues> rows, const SaltedKeys& keys) const;
  void route_in_two_passes(const ColumnNames& key);

  const SelectionContext& selection_;
  uint32_t salt_;
  Route route_;
  KeySpread spread_;
  bool has_sizes_ = false;
  Amount routed_amount_ = 0;
  RecordRelay selected_;
  std::optional<RecordRelay> rest_;
  std::span<const PartNumber> upcoming_parts_;
  /// Used only with two passes: the part of every record, and a reader of the parts that
  /// `next_parts` has not yet returned.
  std::optional<Spool> noted_parts_;
  std::optional<SpoolReader> unasked_parts_;
};

}  // namespace ladle
