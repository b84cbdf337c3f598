// A budget, and each source of a mix, takes the start of one random order. Its end is found without
// sorting the rows. Each task adds up the sizes of its rows below a window of the order, and lists
// those within it. The window is narrowed until the client has the last row.

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/intervals.hpp"
#include "cluster/rounds/client.hpp"
#include "cluster/rounds/rows.hpp"
#include "positions/sample_positions.hpp"

namespace ladle::cluster {
namespace {

/// A window with about this many rows is looked at row by row.
constexpr double kFewRows = 64 * kKiB;
/// A larger one is cut into up to 2^kWindowBits bins.
constexpr unsigned kWindowBits = 10;

uint64_t order_at(double share) {
  return share <= 0 ? 0 : (share < 1 ? static_cast<uint64_t>(share * 0x1p63) : kEndOfOrders - 1);
}

/// Finds the first rank at which the sizes of some sources' rows reach `wanted`.
class PrefixSearch {
 public:
  PrefixSearch(Client& client, std::span<const size_t> sources, Amount wanted)
      : client_(client),
        sources_(sources),
        wanted_(wanted),
        rows_(client.sources[sources.front()].totals.readable) {}

  /// `wanted` must be above 0, and at most `available`. Returns the end of the prefix, and the sum
  /// of its sizes. Sets the sources' `chosen` to the rows in the prefix.
  std::pair<Rank, Amount> run(Amount available) {
    for (WordRange window = likely_window(available);;) {
      const bool is_narrow =
          static_cast<double>(window.last - window.first) * 0x1p-63 * static_cast<double>(rows_) <=
          kFewRows;
      const auto width_bits = static_cast<unsigned>(std::bit_width(window.last - window.first));
      const unsigned bin_bits = is_narrow ? 0 : width_bits - std::min(width_bits, kWindowBits);
      Amount reached = sum_sizes(window, bin_bits);
      if (reached >= wanted_) {
        window = {0, window.first - 1};
        continue;
      }
      auto bin = bins_.begin();
      for (; bin != bins_.end() && (reached += bin->second) < wanted_; ++bin) {
      }
      if (bin == bins_.end()) {
        window = {window.last + 1, kEndOfOrders - 1};
      } else if (bin_bits > 0) {
        window = {bin->first.order, std::min(window.last, bin->first.order + low_bits(bin_bits))};
      } else {
        std::for_each(bins_.begin(), std::next(bin),
                      [this](const auto& row) { count_as_chosen(row.first.position); });
        return {{bin->first.order, bin->first.position + 1}, reached};
      }
    }
  }

 private:
  /// The sizes before an order are a sum of independent terms, so the end is likely to lie within
  /// a few of its standard deviations.
  WordRange likely_window(Amount available) const {
    constexpr double kDeviations = 5;
    const double total = size_of_amount(available);
    const double share = size_of_amount(wanted_) / total;
    double squares = 0;
    for (const size_t source : sources_)
      squares += client_.sources[source].squares * static_cast<double>(sources_.size());
    const double spread = std::min(squares / total / total, 1.0);
    const double margin = kDeviations * (std::sqrt(spread * share * (1 - share)) + spread);
    return {order_at(share - margin), order_at(share + margin)};
  }

  /// Fills `bins_`, and returns the size of the rows below the window.
  Amount sum_sizes(WordRange window, unsigned bin_bits) {
    bins_.clear();
    Amount below = 0;
    Round<SumSizes> round;
    for (const size_t source : sources_) {
      SourceState& state = client_.sources[source];
      state.chosen.assign(state.tasks.size(), 0);
      for (size_t task = 0; task < state.tasks.size(); ++task) {
        round.add(
            [=, &state] {
              return SumSizes{source, state.rows_of(task), window, bin_bits};
            },
            [this, &below, &chosen = state.chosen[task]](const SumSizes::Result& result) {
              chosen = result.rows_below;
              below += result.size_below;
              for (const auto& [rank, size] : result.bins) bins_[rank] += size;
            });
      }
    }
    round.run(client_, "selecting");
    return below;
  }

  void count_as_chosen(uint64_t position) {
    for (const size_t source : sources_) {
      SourceState& state = client_.sources[source];
      ++state.chosen[interval_of(state.firsts, position)];
    }
  }

  Client& client_;
  std::span<const size_t> sources_;
  Amount wanted_;
  uint64_t rows_;
  std::map<Rank, Amount> bins_;
};

}  // namespace

SumSizes::Result SumSizes::run(Site& site) const {
  const uint64_t seed = site.work().sources[source].seed;
  Result result{};
  std::map<Rank, Amount> bins;
  for_each_row(site, rows, [&](uint64_t position, const RowValues& values) {
    const Rank rank = rank_of(position, seed);
    if (values.is_skipped() || rank.order > window.last) return;
    if (rank.order < window.first) {
      ++result.rows_below;
      result.size_below += amount_of(values.weight);
    } else {
      const uint64_t start = window.first + ((rank.order - window.first) >> bin_bits << bin_bits);
      bins[bin_bits > 0 ? Rank{start} : rank] += amount_of(values.weight);
    }
  });
  result.bins.assign(bins.begin(), bins.end());
  return result;
}

void find_prefix(Client& client, std::span<const size_t> sources, const Division::Prefix& prefix) {
  SourceState& first = client.sources[sources.front()];
  Amount available = 0;
  for (const size_t source : sources) available += client.sources[source].size;
  const Amount wanted = prefix.amount.of(first.totals.readable) * kUnit;

  PrefixEnd end;
  Amount taken = 0;
  if (wanted > available && (available == 0 || !prefix.repeats)) {
    end.rounds = 1;
    taken = available;
  } else if (wanted > 0) {
    const Amount rounds = (wanted - 1) / available;
    if (rounds > kMaxPopulation / first.totals.readable)
      throw UsageError("that would be more than 2^63 records; ask for less");
    end.rounds = static_cast<uint64_t>(rounds);
    std::tie(end.end, taken) =
        PrefixSearch(client, sources, wanted - rounds * available).run(available);
    taken += rounds * available;
  }

  for (const size_t source : sources) {
    SourceState& state = client.sources[source];
    state.prefix = end;
    state.chosen.resize(state.tasks.size());
    for (size_t task = 0; task < state.tasks.size(); ++task)
      state.chosen[task] += end.rounds * (state.rows_of(task).count - state.skipped[task]);
  }
  prefix.conclude(taken, available, first.yield.report, *first.population);
}

}  // namespace ladle::cluster
