#pragma once

#include <array>
#include <compare>
#include <memory>
#include <string>

#include "base/record_sink.hpp"
#include "formats/column.hpp"
#include "formats/sizer.hpp"
#include "scan/group_spellings.hpp"

namespace ladle {

/// Stands for a value: 128 bits of XXH3, so that two values are as good as never taken for one.
struct ValueHash {
  uint64_t high = 0;
  uint64_t low = 0;

  static ValueHash of(std::string_view value);
  auto operator<=>(const ValueHash&) const = default;

  static uint64_t salt_of(uint64_t seed, uint32_t level);
  /// A uniform word that depends on the value and the salt alone.
  uint64_t salted(uint64_t salt) const;
  /// Stands for the value too, but sorts by that word.
  ValueHash salted_key(uint64_t salt) const { return {salted(salt), low}; }
};

/// What jobs want to know of a row.
struct RowValues {
  /// Its group or its key.
  ValueHash value;
  /// Or its size. Negative for a record that is skipped, since a column could not be read.
  double weight = 1;
  /// Where there are both keys and groups, the low half of its group's hash.
  uint64_t stratum = 0;

  static RowValues skipped() { return {.weight = -1}; }
  bool is_skipped() const { return weight < 0; }
};

/// ValueHash::salted_key of each row of one `take`, which is quicker for all at once.
class SaltedKeys {
 public:
  SaltedKeys(std::span<const RowValues> rows, uint64_t salt);

  ValueHash operator[](size_t row) const { return {highs_[row], lows_[row]}; }

 private:
  std::array<uint64_t, SinkBatch::kMostAtOnce> highs_;
  std::array<uint64_t, SinkBatch::kMostAtOnce> lows_;
};

/// Takes the values from whole records. Any of its parts may be null.
struct RowColumns {
  std::unique_ptr<Column> value;
  std::unique_ptr<Column> stratum;
  std::unique_ptr<Column> weight;
  /// For messages.
  std::string weight_name;
  std::string_view weight_noun;
  /// It gives the weights if no column does.
  SizerFactory make_sizer = nullptr;
  /// Whether a record is bad if its `value` is missing.
  bool refuses_empty_keys = false;
  /// It learns the values of `stratum`, or without that those of `value`. Clones share it.
  std::shared_ptr<GroupSpellings> spellings = nullptr;
  std::unique_ptr<GroupSpellings::Feeder> feeder = nullptr;

  /// Reads on from record `done`, which it advances, and stops at one that is longer than
  /// `longest`. Throws BadRecord.
  void read(std::span<const Record> records, const Layout& layout, uint64_t longest,
            std::span<RowValues> values, size_t& done) const;

  /// See Column::list_leaves.
  std::vector<size_t> leaves() const;

  /// See Column::clone.
  RowColumns clone() const;
};

}  // namespace ladle
