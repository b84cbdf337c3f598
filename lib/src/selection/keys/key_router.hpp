#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "base/record_relay.hpp"
#include "selection/keys/key_spread.hpp"
#include "selection/selector.hpp"
#include "selection/split/part_sizes.hpp"

namespace ladle {

/// Reads a population's keys, and passes each record on by its key's salted hash.
class KeyRouter {
 public:
  /// The part of a key, which comes as ValueHash::salted_key gives it; kNoPart if its records are
  /// not selected. It is called on any thread.
  using Route = std::function<PartNumber(ValueHash key)>;

  /// For a sample, which is one part.
  static PartNumber part_if(bool is_chosen) { return is_chosen ? 0 : kNoPart; }

  KeyRouter(const SelectionContext& selection, uint32_t salt, Route route);

  /// Skipped records and those without a part go to the rest, if there is one.
  const KeySpread& run(const ColumnNames& key);

  /// As Splitter::next_parts.
  void next_parts(std::span<PartNumber> parts);

 private:
  class Batch;

  const SelectionContext& selection_;
  uint32_t salt_;
  Route route_;
  KeySpread spread_;
  RecordRelay selected_;
  std::optional<RecordRelay> rest_;
  std::span<const PartNumber> upcoming_parts_;
};

}  // namespace ladle
