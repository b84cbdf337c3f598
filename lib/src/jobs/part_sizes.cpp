#include "jobs/part_sizes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "ladle/error.hpp"

namespace ladle {
namespace {

using Wide = __uint128_t;

constexpr size_t kMostParts = 1000;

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
  constexpr uint64_t kWhole = 10'000'000'000'000'000'000U;  // Every percentage of it is exact.
  Wide share = 0;
  for (const auto& part : parts_) share += part && part->is_percentage() ? part->of(kWhole) : 0;
  if (share > kWhole) throw UsageError("the parts' percentages add up to more than 100%");
  if (rests > 0 || !are_shares()) return;
  if (share < kWhole) {
    throw UsageError("the parts' percentages add up to less than 100%; add a part for the rest");
  }
  // The last part that is not 0% takes up the rounding of the others.
  std::find_if(parts_.rbegin(), parts_.rend(), [](const auto& part) {
    return part->of(kWhole) > 0;
  })->reset();
}

PartSizes::PartSizes(size_t folds) : parts_(checked_number(folds)), are_folds_(true) {}

bool PartSizes::are_shares() const {
  return std::ranges::all_of(parts_,
                             [](const auto& part) { return !part || part->is_percentage(); });
}

Sizes PartSizes::of(uint64_t records) const {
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
    left -= sizes[i] = std::min(size, left);  // Percentages that all round up may overshoot.
  }
  const auto rest = std::ranges::find_if(parts_, [](const auto& part) { return !part; });
  if ((asked > records && !are_shares()) || (left > 0 && rest == parts_.end())) {
    throw InputError(fmt::format("the parts add up to {} records, but there are {}; {}", asked,
                                 records,
                                 left > 0 ? "add a part for the rest" : "make them smaller"));
  }
  if (left > 0) sizes[static_cast<size_t>(rest - parts_.begin())] = left;
  return sizes;
}

Apportioner::Apportioner(Sizes sizes, bool are_folds)
    : sizes_(std::move(sizes)),
      are_folds_(are_folds),
      total_(std::accumulate(sizes_.begin(), sizes_.end(), uint64_t{0})),
      given_(sizes_.size()),
      shares_(sizes_.size()) {}

const Sizes& Apportioner::deal(uint64_t group_size) {
  const size_t parts = sizes_.size();
  dealt_ += group_size;
  uint64_t left = group_size;
  for (size_t i = 0; i < parts; ++i) {
    const uint64_t due = are_folds_ ? (dealt_ + parts - 1 - i) / parts - given_[i]
                                    : static_cast<uint64_t>(Wide{group_size} * sizes_[i] / total_);
    left -= shares_[i] = std::min(due, sizes_[i] - given_[i]);
    given_[i] += shares_[i];
  }
  const auto claim = [&](size_t i) {
    const bool may_round_up = Wide{shares_[i]} * total_ < Wide{group_size} * sizes_[i];
    const auto behind =
        static_cast<__int128_t>(Wide{dealt_} * sizes_[i] - Wide{given_[i]} * total_);
    return std::tuple(given_[i] < sizes_[i], may_round_up, behind);
  };
  for (; left > 0; --left) {
    size_t best = 0;
    for (size_t i = 1; i < parts; ++i) best = claim(i) > claim(best) ? i : best;
    ++shares_[best];
    ++given_[best];
  }
  return shares_;
}

}  // namespace ladle
