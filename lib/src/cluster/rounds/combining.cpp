// If each of R ranges read from each of T runs, a shuffle would make T × R requests. So once there
// are more than `fan_in` runs, they are first merged in batches. Each such round writes about as
// many runs as it reads, and divides the number of runs that a range must read by `fan_in`.

#include <algorithm>

#include "cluster/rounds/client.hpp"

namespace ladle::cluster {
namespace {

/// Replaces a stripe by narrower ones, each with a run for every `fan_in` of the stripe's runs.
void add_combining(const Client& client, const RunSet::Stripe& stripe,
                   std::deque<RunSet::Stripe>& narrower, Round<Combine>& round) {
  const std::span<const Run> runs = stripe.runs;
  const size_t fan_in = client.options().fan_in;
  const size_t batches = divide_up(runs.size(), fan_in);
  const uint64_t step_bytes = range_bytes_for(client, RunSet(std::vector{stripe}));
  const uint64_t count =
      std::min<uint64_t>(divide_up(bytes_of(runs) / batches, step_bytes), fan_in);
  for (const WordRange words : divide_evenly(stripe.words, count)) {
    RunSet::Stripe& own = narrower.emplace_back(RunSet::Stripe{words, {}});
    for (size_t batch = 0; batch < batches; ++batch) {
      const size_t first = runs.size() * batch / batches;
      const auto some = runs.subspan(first, runs.size() * (batch + 1) / batches - first);
      round.add(
          [=] {
            return Combine{{{some.begin(), some.end()}, words}};
          },
          [&own](Combine::Result result) { own.runs.push_back(std::move(result.run)); });
    }
  }
}

}  // namespace

Combine::Result Combine::run(Site& site) const {
  RunWriter combined(site.scratch(), site.context(),
                     std::ranges::all_of(stretch.runs, &Run::lists_sizes));
  merge_runs(site.scratch(), stretch.runs, stretch.words, site.context(), combined);
  return {combined.finish()};
}

uint64_t range_bytes_for(const Client& client, const RunSet& runs) {
  // A step should want at least a page of each run that it opens.
  size_t widest = 0;
  for (const RunSet::Stripe& stripe : runs.stripes()) widest = std::max(widest, stripe.runs.size());
  return std::max<uint64_t>(client.task_bytes,
                            std::min(widest, client.options().fan_in) * kPageSize);
}

void combine_runs(Client& client, std::span<RunSet* const> sets) {
  for (bool has_work = true; std::exchange(has_work, false);) {
    std::vector<std::deque<RunSet::Stripe>> combined(sets.size());
    Round<Combine> round;
    for (size_t number = 0; number < sets.size(); ++number) {
      for (const RunSet::Stripe& stripe : sets[number]->stripes()) {
        if (stripe.runs.size() <= client.options().fan_in) {
          combined[number].push_back(stripe);
          continue;
        }
        add_combining(client, stripe, combined[number], round);
        has_work = true;
      }
    }
    round.run(client, "merging");
    for (size_t number = 0; number < sets.size(); ++number)
      *sets[number] = RunSet(std::vector(combined[number].begin(), combined[number].end()));
  }
}

}  // namespace ladle::cluster
