#include "selection/split/part_sizes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "ladle/error.hpp"

namespace ladle {
namespace {

using Wide = __uint128_t;

// Stands for 100%. Every percentage of this number is exact.
constexpr uint64_t kWhole = 10'000'000'000'000'000'000U;

size_t checked_number(size_t parts) {
  if (parts < 1 || parts > kMostParts) {
    throw UsageError(fmt::format("a split has from 1 to {} parts", kMostParts));
  }
  return parts;
}

}  // namespace

PartSizes::PartSizes(std::vector<std::optional<Count>> parts) : parts_(std::move(parts)) {
  checked_number(parts_.size());
  const auto rests = std::ranges::count_if(parts_, [](const auto& part) { return !part; });
  if (rests > 1) throw UsageError("only one part can be the rest");
  Wide share = 0;
  for (const auto& part : parts_) share += part && part->is_percentage() ? part->of(kWhole) : 0;
  if (share > kWhole) throw UsageError("the parts' percentages add up to more than 100%");
  given_share_ = static_cast<uint64_t>(share);
  if (rests == 0 && are_shares() && share < kWhole) {
    throw UsageError("the parts' percentages add up to less than 100%; add a part for the rest");
  }
}

PartSizes::PartSizes(size_t folds) : parts_(checked_number(folds)), are_folds_(true) {}

bool PartSizes::are_shares() const {
  return std::ranges::all_of(parts_,
                             [](const auto& part) { return !part || part->is_percentage(); });
}

Sizes PartSizes::of(uint64_t records, std::string_view units) const {
  Sizes sizes(parts());
  if (are_folds_) {
    for (size_t i = 0; i < parts(); ++i)
      sizes[i] = records / parts() + (i < records % parts() ? 1 : 0);
    return sizes;
  }
  Wide asked = 0;
  uint64_t left = records;
  for (size_t i = 0; i < parts(); ++i) {
    const uint64_t size = parts_[i].value_or(0).of(records);
    asked += size;
    left -= sizes[i] = std::min(size, left);
  }
  const auto rest = std::ranges::find_if(parts_, [](const auto& part) { return !part; });
  if (asked > records || (left > 0 && rest == parts_.end())) {
    // With shares alone, only their rounding can fail to add up.
    if (are_shares()) return by_largest_remainder(records);
    throw InputError(fmt::format("the parts add up to {} {}, but there are {}; {}", asked, units,
                                 records,
                                 left > 0 ? "add a part for the rest" : "make them smaller"));
  }
  if (left > 0) sizes[static_cast<size_t>(rest - parts_.begin())] = left;
  return sizes;
}

Sizes PartSizes::proportions(uint64_t records, std::string_view units) const {
  constexpr uint64_t kNominalRecords = 1'000'000'000'000'000'000;
  return of(are_shares() ? kNominalRecords : records, units);
}

Sizes PartSizes::by_largest_remainder(uint64_t records) const {
  Sizes sizes(parts());
  std::vector<std::pair<uint64_t, size_t>> remainders;
  uint64_t left = records;
  for (size_t i = 0; i < parts(); ++i) {
    const Wide due = Wide{records} * (parts_[i] ? parts_[i]->of(kWhole) : kWhole - given_share_);
    left -= sizes[i] = static_cast<uint64_t>(due / kWhole);
    remainders.emplace_back(static_cast<uint64_t>(kWhole - due % kWhole), i);
  }
  std::ranges::sort(remainders);
  for (size_t i = 0; i < left; ++i) ++sizes[remainders[i].second];
  return sizes;
}

}  // namespace ladle
