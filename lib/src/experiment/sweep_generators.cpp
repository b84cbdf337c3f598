#include <algorithm>
#include <array>

#include "base/machine.hpp"
#include "base/text.hpp"
#include "experiment/sweeps.hpp"
#include "jobs/job.hpp"
#include "positions/classical.hpp"

namespace ladle {
namespace {

constexpr uint64_t kTrials = 3;
constexpr std::array kShares = {0.001, 0.003, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 1.0};
constexpr std::array kGenerators = {
    Generator::hash, Generator::tree,      Generator::sort,          Generator::bucket,
    Generator::swap, Generator::cachediff, Generator::select,        Generator::vitter,
    Generator::heap, Generator::reservoir, Generator::reservoir_skip};

struct Cost {
  // The time is that of the best trial, and the other costs are means. All costs except `rounds`
  // are per position.
  double nanoseconds = 0;
  double bytes = 0;
  double words = 0;
  double rounds = 0;
  uint64_t drawn = 0;
};

Cost measure(Choice choice, uint64_t population, Context& context) {
  Cost cost;
  for (uint64_t trial = 0; trial < kTrials; ++trial, ++choice.seed) {
    const PositionPlan plan(choice, population, context, kGiB);
    const uint64_t resident = reset_peak_resident_bytes();
    Stopwatch stopwatch;
    Effort effort;
    const Positions stream = plan.generate(&effort);
    while (!stream->next().empty()) {
    }
    const double nanoseconds = stopwatch.lap() * 1e9 / static_cast<double>(choice.count);
    cost.nanoseconds = trial == 0 ? nanoseconds : std::min(cost.nanoseconds, nanoseconds);
    cost.bytes +=
        ratio(std::max(peak_resident_bytes(), resident) - resident, choice.count * kTrials);
    cost.words += ratio(effort.words, choice.count * kTrials);
    cost.rounds += ratio(effort.rounds, kTrials);
    cost.drawn = plan.drawn();
  }
  return cost;
}

}  // namespace

Finding sweep_generators(const Sweep& sweep) {
  // Scale the population with the data size, so that a small experiment is quick throughout.
  const uint64_t population = std::clamp<uint64_t>(sweep.options.data_bytes / kKiB, 4 * kKiB, kMiB);
  Finding finding{
      {"generator,complement,n,m,ns_per_position,bytes_per_position,words_per_position,rounds,"
       "predicted_rounds",
       sweep.seed},
      {fmt::format("Cost per position, n = {}. Dashed: without the complement trick",
                   with_commas(population)),
       2}};
  finding.figure.shares_key = true;
  auto& panels = finding.figure.panels;
  panels = {{"m / n", "nanoseconds", "time"},
            {"m / n", "bytes", "resident memory"},
            {"m / n", "64-bit words", "randomness"},
            {"m / n", "rounds", "top-up rounds of sort (black: predicted)"}};

  for (Panel& panel : panels) panel.x_is_share = true;

  for (size_t colour = 0; colour < kGenerators.size(); ++colour) {
    const Generator generator = kGenerators[colour];
    for (const bool complement : {true, false}) {
      sweep.progress(ratio(colour, kGenerators.size()));
      const auto style = complement ? Series::Style::line_and_points : Series::Style::dashed;
      for (Panel& panel : panels)
        panel.add(complement ? std::string(name_of(generator)) : "", style, colour);
      Series predicted{"", complement ? Series::Style::line : Series::Style::dashed, kBlack};
      for (const double share : kShares) {
        // Below a share of one half, the complement trick changes nothing. At a share of 1,
        // redrawing without the trick is the slow coupon collector's problem.
        if (!complement && (share < 0.5 || (share == 1 && !is_classical(generator)))) continue;
        const auto count = static_cast<uint64_t>(share * static_cast<double>(population));
        const Cost cost =
            measure({sweep.seed, count, false, generator, complement}, population, sweep.context);
        const double rounds = is_classical(generator) ? 0 : expected_rounds(population, cost.drawn);
        finding.table.add(name_of(generator), complement ? "with" : "without", population, count,
                          cost.nanoseconds, cost.bytes, cost.words, cost.rounds, rounds);
        panels[0].series.back().add(share, cost.nanoseconds);
        panels[1].series.back().add(share, cost.bytes);
        panels[2].series.back().add(share, cost.words);
        if (generator != Generator::sort) continue;
        panels[3].series.back().add(share, cost.rounds);
        predicted.add(share, rounds);
      }
      panels[3].series.push_back(predicted);
    }
  }
  return finding;
}

}  // namespace ladle
