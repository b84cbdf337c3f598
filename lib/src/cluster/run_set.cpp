#include "cluster/run_set.hpp"

#include <algorithm>
#include <numeric>

namespace ladle::cluster {

RunSet::RunSet(std::vector<Run> runs) {
  std::erase_if(runs, [](const Run& run) { return run.records == 0; });
  const auto overlap = [](const Run& first, const Run& second) {
    return first.words.last >= second.words.first;
  };
  const bool follow_each_other = std::ranges::adjacent_find(runs, overlap) == runs.end();
  for (Run& run : runs) {
    if (follow_each_other || stripes_.empty()) stripes_.push_back({run.words, {}});
    WordRange& words = stripes_.back().words;
    words = {std::min(words.first, run.words.first), std::max(words.last, run.words.last)};
    stripes_.back().runs.push_back(std::move(run));
  }
}

RunSet::RunSet(std::vector<Stripe> stripes) : stripes_(std::move(stripes)) {
  for (Stripe& stripe : stripes_)
    std::erase_if(stripe.runs, [](const Run& run) { return run.records == 0; });
  std::erase_if(stripes_, [](const Stripe& stripe) { return stripe.runs.empty(); });
}

uint64_t RunSet::records() const {
  uint64_t records = 0;
  for (const Stripe& stripe : stripes_) {
    for (const Run& run : stripe.runs) records += run.records;
  }
  return records;
}

uint64_t RunSet::bytes() const {
  uint64_t bytes = 0;
  for (const Stripe& stripe : stripes_) bytes += bytes_of(stripe.runs);
  return bytes;
}

std::vector<Run> RunSet::within(WordRange range) const {
  std::vector<Run> runs;
  auto stripe = std::ranges::lower_bound(stripes_, range.first, {},
                                         [](const Stripe& own) { return own.words.last; });
  for (; stripe != stripes_.end() && stripe->words.overlaps(range); ++stripe) {
    std::ranges::copy_if(stripe->runs, std::back_inserter(runs),
                         [&](const Run& run) { return run.words.overlaps(range); });
  }
  return runs;
}

std::vector<WordRange> RunSet::ranges(uint64_t bytes) const {
  std::vector<WordRange> ranges;
  uint64_t room = 0;  // In the last range.
  for (const Stripe& stripe : stripes_) {
    const uint64_t size = bytes_of(stripe.runs);
    if (size <= room) {
      ranges.back().last = stripe.words.last;
      room -= size;
      continue;
    }
    std::ranges::copy(divide_evenly(stripe.words, (size + bytes / 2) / bytes),
                      std::back_inserter(ranges));
    room = bytes - std::min(bytes, size);
  }
  return ranges;
}

uint64_t bytes_of(std::span<const Run> runs) {
  return std::accumulate(runs.begin(), runs.end(), uint64_t{0},
                         [](uint64_t sum, const Run& run) { return sum + run.frame_bytes; });
}

std::vector<WordRange> divide_evenly(WordRange range, uint64_t count) {
  const __uint128_t width = __uint128_t{range.last - range.first} + 1;
  count = static_cast<uint64_t>(std::clamp<__uint128_t>(count, 1, width));
  const auto start_of = [&](uint64_t number) {
    return range.first + static_cast<uint64_t>(width * number / count);
  };
  std::vector<WordRange> ranges;
  ranges.reserve(count);
  for (uint64_t number = 0; number < count; ++number)
    ranges.push_back({start_of(number), start_of(number + 1) - 1});
  return ranges;
}

}  // namespace ladle::cluster
