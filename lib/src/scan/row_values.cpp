#include "scan/row_values.hpp"

#define XXH_INLINE_ALL  // Most values are a few bytes, so a call would double the cost.
#include <xxhash.h>

#include <bit>
#include <cmath>

#include "random/philox.hpp"

namespace ladle {

namespace {

constexpr const char* kEmptyKey =
    "its key is empty, and all such records would be chosen or left out together; --allow "
    "empty-keys accepts that";

/// Finds a column's easy values for some records at a time. That is faster than finding each just
/// before it is hashed or parsed, because the processor can then overlap the work on several rows.
class EasyValues {
 public:
  EasyValues(Column* column, std::span<const Record> records, const Layout& layout)
      : column_(column), records_(records), layout_(layout) {}

  /// Returns a view without data if the column must be asked. `row` must not decrease.
  std::string_view of(size_t row) {
    if (row >= end_ && column_ != nullptr) find_from(row);
    return column_ != nullptr ? values_[row - first_] : std::string_view();
  }

 private:
  void find_from(size_t row) {
    first_ = row;
    end_ = std::min(row + values_.size(), records_.size());
    if (!column_->find_easy_values(records_.subspan(row, end_ - row), layout_, values_))
      column_ = nullptr;
  }

  Column* column_;
  std::span<const Record> records_;
  const Layout& layout_;
  std::array<std::string_view, 64> values_;
  size_t first_ = 0;
  size_t end_ = 0;
};

}  // namespace

ValueHash ValueHash::of(std::string_view value) {
  const XXH128_hash_t hash = XXH3_128bits(value.data(), value.size());
  return {hash.high64, hash.low64};
}

uint64_t ValueHash::salt_of(uint64_t seed, uint32_t level) {
  return Words{seed, Purpose::salt, level}[0];
}

uint64_t ValueHash::salted(uint64_t salt) const {
  return mix(low, high, salt);
}

SaltedKeys::SaltedKeys(std::span<const RowValues> rows, uint64_t salt) {
  for (size_t i = 0; i < rows.size(); ++i) {
    lows_[i] = rows[i].value.low;
    highs_[i] = rows[i].value.high;
  }
  mix_all(lows_, std::span(highs_).first(rows.size()), salt);
}

// The hash is called in two places, so without `flatten` GCC would inline neither call.
[[gnu::flatten]] void RowColumns::read(std::span<const Record> records, const Layout& layout,
                                       uint64_t longest, std::span<RowValues> values,
                                       size_t& done) const {
  const std::unique_ptr<Sizer> sizer = make_sizer != nullptr ? make_sizer(layout) : nullptr;
  const DecimalMark mark = weight ? weight->decimal_mark(layout) : DecimalMark::point;
  if (filter) filter->begin_input(layout);
  const bool only_filters = filter && !filter->has_holdout() && !value && !weight && !sizer;
  EasyValues easy_numbers(filter ? filter->first_numeric_column() : nullptr, records, layout);
  EasyValues easy_values(value.get(), records, layout);
  EasyValues easy_weights(weight.get(), records, layout);
  for (; done < records.size() && records[done].bytes.size() <= longest; ++done) {
    const std::string_view record = records[done].bytes;
    RowValues& row = values[done];
    if (filter) {
      row.weight = RowValues::kDropped;  // It stays if the filter throws.
      const bool passes = filter->passes(record, layout, easy_numbers.of(done));
      if (only_filters) {
        row.weight = std::array{RowValues::kDropped, 1.0}[passes ? 1 : 0];  // Without a branch.
        continue;
      }
      if (!passes) continue;
      if (filter->holds_out(record, layout)) {
        row.weight = RowValues::kHeldOut;
        continue;
      }
      row.weight = 1;
    }
    row.value = {};
    if (value) {
      const std::string_view easy = easy_values.of(done);
      const std::string_view text = easy.data() != nullptr ? plain_spelling(easy, layout)
                                                           : value->plain_value(record, layout);
      if (refuses_empty_keys && value->is_missing(text)) throw BadRecord(kEmptyKey);
      row.value = ValueHash::of(text);
      if (feeder && !stratum) feeder->add(row.value.low, text);
    }
    if (stratum) {
      const std::string_view text = stratum->plain_value(record, layout);
      row.stratum = ValueHash::of(text).low;
      if (feeder) feeder->add(row.stratum, text);
    }
    if (reads_any_number) {
      const std::string_view text = weight->find(record, layout).value_or("");
      row.stratum =
          std::bit_cast<uint64_t>(parse_optional_number(text, mark, weight_name).value_or(NAN));
      row.weight = 1;
    } else if (weight) {
      const std::string_view easy = easy_weights.of(done);
      const std::string_view text = easy.data() != nullptr ? easy : weight->value(record, layout);
      row.weight = parse_weight(text, mark, weight_name, weight_noun);
    } else {
      row.weight = sizer ? static_cast<double>(sizer->size_of(record)) : 1;
    }
  }
}

std::vector<size_t> RowColumns::leaves() const {
  std::vector<size_t> leaves;
  for (const Column* column : {value.get(), stratum.get(), weight.get()}) {
    if (column != nullptr) column->list_leaves(leaves);
  }
  return leaves;
}

RowColumns RowColumns::clone() const {
  const auto clone_of = [](const auto& column) { return column ? column->clone() : nullptr; };
  return {clone_of(value),
          clone_of(stratum),
          clone_of(weight),
          weight_name,
          weight_noun,
          make_sizer,
          refuses_empty_keys,
          spellings,
          spellings ? std::make_unique<GroupSpellings::Feeder>(*spellings) : nullptr,
          reads_any_number,
          filter ? std::make_unique<RowFilter>(filter->clone()) : nullptr};
}

}  // namespace ladle
