#include "scan/row_values.hpp"

#define XXH_INLINE_ALL  // Most values are a few bytes, for which the call is half of the cost.
#include <xxhash.h>

#include "random/philox.hpp"

namespace ladle {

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

// With two calls of the hash, GCC would inline neither.
[[gnu::flatten]] void RowColumns::read(std::span<const Record> records, const Layout& layout,
                                       uint64_t longest, std::span<RowValues> values,
                                       size_t& done) const {
  const std::unique_ptr<Sizer> sizer = make_sizer != nullptr ? make_sizer(layout) : nullptr;
  for (; done < records.size() && records[done].bytes.size() <= longest; ++done) {
    const std::string_view record = records[done].bytes;
    RowValues& row = values[done];
    row.value = value ? ValueHash::of(value->value(record, layout)) : ValueHash();
    if (stratum) row.stratum = ValueHash::of(stratum->value(record, layout)).low;
    if (weight) {
      row.weight = parse_weight(weight->value(record, layout), layout, weight_name, weight_noun);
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
  return {clone_of(value), clone_of(stratum), clone_of(weight),
          weight_name,     weight_noun,       make_sizer};
}

}  // namespace ladle
