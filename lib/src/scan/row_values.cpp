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
  // Philox is a keyed permutation of 128 bits, so different seeds give unrelated words.
  const auto mixed = philox({static_cast<uint32_t>(low), static_cast<uint32_t>(low >> 32),
                             static_cast<uint32_t>(high), static_cast<uint32_t>(high >> 32)},
                            {static_cast<uint32_t>(salt), static_cast<uint32_t>(salt >> 32)});
  return mixed[0] | uint64_t{mixed[1]} << 32;
}

void RowColumns::read(std::span<const Record> records, const Layout& layout, uint64_t longest,
                      std::span<RowValues> values, size_t& done) const {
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

RowColumns RowColumns::clone() const {
  const auto clone_of = [](const auto& column) { return column ? column->clone() : nullptr; };
  return {clone_of(value), clone_of(stratum), clone_of(weight),
          weight_name,     weight_noun,       make_sizer};
}

}  // namespace ladle
