#include "positions/first_distinct.hpp"

#include <cmath>
#include <utility>
#include <vector>

#include "positions/hash_dictionary.hpp"
#include "positions/tree_dictionary.hpp"

namespace ladle {
namespace {

// The next two functions draw only as many values as are missing in each round, so neither can
// overshoot the m-th distinct value.

template <class Dictionary>
DistinctDraws redraw_on_repeat(const DistinctRequest& request, const Method& method) {
  Draws draws(request.seed, request.population);
  Dictionary dictionary(request.count, request.seed);
  uint64_t rounds = 0;
  for (; dictionary.size() < request.count; ++rounds) {
    dictionary.insert(draws.take(request.count - dictionary.size()), [&] {
      method.context().progress("drawing", dictionary.size(), request.count);
    });
  }
  return {stream_of(std::move(dictionary).sorted()), draws.taken(), {draws.words_used(), rounds}};
}

/// Each round's new positions stay where they were sorted, and are merged only as they are read.
/// The rounds shrink geometrically, so merging costs O(m) in total, not O(m) for every round.
DistinctDraws sort_and_top_up(const DistinctRequest& request, const Method& method) {
  Draws draws(request.seed, request.population);
  std::vector<SortedRun> rounds;
  Effort effort;
  for (uint64_t missing = request.count; missing > 0; ++effort.rounds) {
    const auto on_step = [&] {
      method.context().progress("drawing", request.count - missing, request.count);
    };
    SortedRun round =
        method.sorted(draws.take(missing, [&](uint64_t /*done*/) { on_step(); }), on_step);
    round.subtract(rounds, method.context().pool(), method.context().threads());
    missing -= round.size();
    if (round.size() > 0) rounds.push_back(std::move(round));
  }
  Positions positions = stream_of(std::move(rounds.back()));
  for (rounds.pop_back(); !rounds.empty(); rounds.pop_back()) {
    positions = merge_of(stream_of(std::move(rounds.back())), std::move(positions));
  }
  effort.words = draws.words_used();
  return {std::move(positions), draws.taken(), effort};
}

}  // namespace

RepeatForecast::RepeatForecast(const DistinctRequest& request) {
  // With i positions held, the number of repeats before the next new position is geometric, with
  // mean i / (n - i) and variance i n / (n - i)^2. The loop sums both over i, as power series in m
  // / n. The closed forms would lose all precision to cancellation for a tiny ratio.
  const auto count = static_cast<double>(request.count);
  const double ratio = count / static_cast<double>(request.population);
  double term = count;
  double variance = 0;
  mean = 0;
  for (int k = 2; k < 64; ++k) {
    term *= ratio;
    mean += term / k;
    variance += term * (k - 1) / k;
  }
  deviation = std::sqrt(variance);
}

bool fits_in_memory(const DistinctRequest& request, const Method& method) {
  // A dictionary stores no repeats. Sorting drops repeats, but does not free their memory.
  const double repeats = method.uses_dictionary() ? 0 : RepeatForecast(request).mean;
  return request.count + static_cast<uint64_t>(repeats) <= method.capacity();
}

DistinctDraws first_distinct(const DistinctRequest& request, const Method& method) {
  if (!fits_in_memory(request, method)) return first_distinct_on_disk(request, method);
  if (method.generator() == Generator::hash)
    return redraw_on_repeat<HashDictionary>(request, method);
  if (method.generator() == Generator::tree)
    return redraw_on_repeat<TreeDictionary>(request, method);
  return sort_and_top_up(request, method);
}

}  // namespace ladle
