#pragma once

#include <array>
#include <compare>
#include <memory>
#include <string>

#include "base/record_sink.hpp"
#include "formats/column.hpp"
#include "formats/sizer.hpp"
#include "scan/group_spellings.hpp"
#include "scan/row_filter.hpp"

namespace ladle {

/// Represents a value by its 128-bit XXH3 hash. Collisions are so unlikely that they are ignored.
struct ValueHash {
  uint64_t high = 0;
  uint64_t low = 0;

  static ValueHash of(std::string_view value);
  auto operator<=>(const ValueHash&) const = default;

  static uint64_t salt_of(uint64_t seed, uint32_t level);
  /// Returns a uniformly distributed word that depends only on the value and the salt.
  uint64_t salted(uint64_t salt) const;
  /// Returns a hash that still identifies the value, but sorts by `salted(salt)`.
  ValueHash salted_key(uint64_t salt) const { return {salted(salt), low}; }
};

/// The values that jobs need from a row.
struct RowValues {
  /// The row's group or key.
  ValueHash value;
  /// The row's weight or size. Negative for a record that is skipped because a column could not be
  /// read.
  double weight = 1;
  /// If the job has both keys and groups, the low half of the hash of the row's group.
  uint64_t stratum = 0;

  static RowValues skipped() { return {.weight = -1}; }
  bool is_skipped() const { return weight < 0; }

  /// These two weights mark a record that the filter has taken out. No RowBatch sees them.
  static constexpr double kDropped = -2;
  static constexpr double kHeldOut = -3;
};

/// Computes ValueHash::salted_key for all rows of one RowBatch::take, which is faster than
/// computing the keys one by one.
class SaltedKeys {
 public:
  SaltedKeys(std::span<const RowValues> rows, uint64_t salt);

  ValueHash operator[](size_t row) const { return {highs_[row], lows_[row]}; }

 private:
  std::array<uint64_t, SinkBatch::kMostAtOnce> highs_;
  std::array<uint64_t, SinkBatch::kMostAtOnce> lows_;
};

/// Extracts RowValues from whole records. Any of its pointers may be null.
struct RowColumns {
  std::unique_ptr<Column> value;
  std::unique_ptr<Column> stratum;
  std::unique_ptr<Column> weight;
  /// For messages.
  std::string weight_name;
  std::string_view weight_noun;
  /// Measures the records to give their weights if there is no `weight` column.
  SizerFactory make_sizer = nullptr;
  /// Whether a record is bad if its `value` is missing.
  bool refuses_empty_keys = false;
  /// Collects the values of `stratum`, or of `value` if there is no `stratum`. Clones share it.
  std::shared_ptr<GroupSpellings> spellings = nullptr;
  std::unique_ptr<GroupSpellings::Feeder> feeder = nullptr;
  /// If set, `weight` may be any number, and `stratum` gets its bits. NaN stands for a missing one.
  bool reads_any_number = false;
  /// Null unless the population is filtered.
  std::unique_ptr<RowFilter> filter = nullptr;

  /// Reads the records from index `done` on, and advances `done`. Stops at a record that is longer
  /// than `longest`. Throws BadRecord.
  void read(std::span<const Record> records, const Layout& layout, uint64_t longest,
            std::span<RowValues> values, size_t& done) const;

  /// See Column::list_leaves.
  std::vector<size_t> leaves() const;

  /// See Column::clone.
  RowColumns clone() const;
};

}  // namespace ladle
