#include "parquet/read/page_tally.hpp"

#include <algorithm>

namespace ladle::parquet {

PageTally::Known& PageTally::known_of(size_t leaf) {
  if (leaf >= known_.size()) known_.resize(leaf + 1);
  return known_[leaf];
}

void PageTally::add_stated(size_t leaf, Pages stated) {
  const Lock lock(mutex_);
  known_of(leaf).stated.pages += stated.pages;
  known_of(leaf).stated.rows += stated.rows;
}

void PageTally::begin_pass() {
  const Lock lock(mutex_);
  for (Known& known : known_) known.seen = {};
}

void PageTally::add_seen(size_t leaf, Pages seen) {
  const Lock lock(mutex_);
  known_of(leaf).seen.pages += seen.pages;
  known_of(leaf).seen.rows += seen.rows;
}

void PageTally::add_fetched(uint64_t pages) {
  const Lock lock(mutex_);
  fetched_ += pages;
}

PageReport PageTally::report(const std::vector<size_t>& leaves, uint64_t rows,
                             uint64_t sampled) const {
  const Lock lock(mutex_);
  PageReport report{.fetched = fetched_};
  for (const size_t leaf : leaves) {
    const auto [stated, seen] = leaf < known_.size() ? known_[leaf] : Known{};
    const uint64_t known_rows = stated.rows + seen.rows;
    report.is_estimate |= known_rows != rows;
    if (known_rows == 0) continue;
    const auto pages =
        static_cast<uint64_t>(__uint128_t{stated.pages + seen.pages} * rows / known_rows);
    report.input += pages;
    report.bound += std::min(sampled, pages);
  }
  return report;
}

}  // namespace ladle::parquet
