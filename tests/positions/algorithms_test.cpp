#include "ladle/algorithms.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "support/statistics.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

/// SplitMix64, which is cheap to seed. It counts its words, and can be made to repeat one.
struct Bits {
  using result_type = uint64_t;
  static constexpr uint64_t min() { return 0; }
  static constexpr uint64_t max() { return ~0UL; }

  uint64_t operator()() {
    uint64_t word = seed * 0xD1342543DE82EF95 + ++drawn * 0x9E3779B97F4A7C15;
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9;
    word = (word ^ word >> 27) * 0x94D049BB133111EB;
    return drawn <= stuck_for ? stuck_at : word ^ word >> 31;
  }

  uint64_t seed = 0;
  uint64_t stuck_at = 0;
  uint64_t stuck_for = 0;
  uint64_t drawn = 0;
};

template <class Range>
PositionList sorted(const Range& range) {
  PositionList list(range.begin(), range.end());
  std::ranges::sort(list);
  return list;
}

template <class Sampler>
PositionList by_steps(Sampler sampler, Bits& bits, uint64_t count) {
  PositionList list(count);
  for (uint64_t& position : list) position = sampler.next(bits);
  return list;
}

PositionList by_swap(Bits& bits, uint64_t population, uint64_t count) {
  PositionList all(population);
  std::iota(all.begin(), all.end(), 0);
  all.resize(partial_shuffle(bits, std::span(all), count).size());
  return all;
}

PositionList by_selection(Bits& bits, uint64_t population, uint64_t count) {
  SelectionSampler sampler(population, count);
  PositionList list;
  for (uint64_t position = 0; position < population; ++position) {
    if (sampler.take(bits)) list.push_back(position);
  }
  return list;
}

template <template <class> class Kind>
PositionList by_reservoir(Bits& bits, uint64_t population, uint64_t count) {
  Kind<uint64_t> reservoir(count);
  while (reservoir.seen() < population) reservoir.offer(bits, reservoir.seen());
  return reservoir.sample();
}

using Algorithm = std::function<PositionList(Bits&, uint64_t, uint64_t)>;
const std::map<std::string, Algorithm> kAlgorithms = {
    {"tree", [](Bits& bits, uint64_t n, uint64_t m) { return sorted(tree_sample(bits, n, m)); }},
    {"swap", by_swap},
    {"cachediff",
     [](Bits& bits, uint64_t n, uint64_t m) { return by_steps(SparseShuffle(n), bits, m); }},
    {"select", by_selection},
    {"vitter",
     [](Bits& bits, uint64_t n, uint64_t m) { return by_steps(VitterSampler(n, m), bits, m); }},
    {"heap", by_reservoir<HeapReservoir>},
    {"reservoir", by_reservoir<Reservoir>},
    {"reservoir-skip", by_reservoir<SkipReservoir>}};

Trial trial_of(const std::string& name, uint64_t population, uint64_t count) {
  return [=](uint64_t seed) {
    Bits bits{seed};
    return sorted(kAlgorithms.at(name)(bits, population, count));
  };
}

TEST(Algorithms, EverySubsetIsEquallyLikelyAtEveryPrefix) {
  for (const auto& entry : kAlgorithms) {
    for (const unsigned count : {0U, 1U, 3U}) {
      for (unsigned population = count; population <= 7; ++population) {
        EXPECT_GT(fit_p(uniform_subsets(population, count), 2000,
                        trial_of(entry.first, population, count)),
                  kSignificance)
            << entry.first << " " << population << " " << count;
      }
    }
  }
}

TEST(Algorithms, MethodDIsUniformWhereItIsUsed) {
  // Only samples sparser than one in 13 reach it.
  Distribution pairs;
  for (uint64_t a = 0; a < 27; ++a) {
    for (uint64_t b = a + 1; b < 27; ++b) pairs[{a, b}] = 1.0 / 351;
  }
  EXPECT_GT(fit_p(pairs, 200'000, trial_of("vitter", 27, 2)), kSignificance);

  // The first of 5 in 70, whose rare long skips take the exact test.
  Distribution first;
  double longer = 1;
  for (uint64_t skip = 0; skip < 50; longer *= 1 - 5.0 / static_cast<double>(70 - skip++)) {
    first[{skip}] = longer * 5 / static_cast<double>(70 - skip);
  }
  first[{50}] = longer;
  const Trial trial = [](uint64_t seed) {
    Bits bits{seed};
    return PositionList{std::min<uint64_t>(VitterSampler(70, 5).next(bits), 50)};
  };
  EXPECT_GT(fit_p(first, 400'000, trial), kSignificance);
}

TEST(Algorithms, DrawCountsAreAsClaimed) {
  const auto draws = [](const std::string& name) {
    Bits bits{1};
    kAlgorithms.at(name)(bits, 100'000, 1000);
    return static_cast<double>(bits.drawn);
  };
  EXPECT_NEAR(draws("tree"), 1005, 10);
  EXPECT_EQ(draws("swap"), 1000);
  EXPECT_EQ(draws("cachediff"), 1000);
  EXPECT_NEAR(draws("select"), 99'500, 500);
  EXPECT_NEAR(draws("vitter"), 2020, 40);
  EXPECT_EQ(draws("heap"), 100'000);
  EXPECT_EQ(draws("reservoir"), 99'000);

  Bits bits{1};
  SkipReservoir<int> reservoir(1000);
  uint64_t entered = 0;
  for (int item = 0; item < 100'000; ++item) entered += reservoir.offer(bits, item) ? 1U : 0U;
  EXPECT_EQ(bits.drawn, 2 + 3 * (entered - 1000));
  EXPECT_NEAR(static_cast<double>(entered - 1000), 1000 * std::log(100), 250);
}

TEST(Algorithms, CacheDiffEqualsSwapDrawForDraw) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Bits one{seed};
    Bits other{seed};
    ASSERT_EQ(by_steps(SparseShuffle(40), one, seed % 41), by_swap(other, 40, seed % 41));
  }
}

TEST(Algorithms, ExtremeWordsGiveValidSamples) {
  for (const auto& [name, algorithm] : kAlgorithms) {
    for (const uint64_t word : {0UL, ~0UL}) {
      for (const uint64_t stuck_for : {1U, 2U, 50U}) {
        Bits bits{1, word, stuck_for};
        const PositionList sample = sorted(algorithm(bits, 1000, 4));
        EXPECT_EQ(std::set(sample.begin(), sample.end()).size(), 4U) << name;
        EXPECT_LT(sample.back(), 1000U) << name;
      }
    }
  }
}

TEST(Algorithms, HugePopulationsAreCoveredEvenlyOrRefused) {
  const auto expect_even = [](uint64_t population, const PositionList& sample) {
    std::vector<double> cells(16);  // By quarter of the range, and by the two lowest bits.
    for (const uint64_t position : sample)
      ++cells.at(position / (population / 4) * 4 + position % 4);
    EXPECT_GT(chi_square_p(cells, std::vector<double>(16, 250)), kSignificance);
  };
  Bits bits{3};
  expect_even(1UL << 63, by_steps(SparseShuffle(1UL << 63), bits, 4000));
  expect_even(kMaxSkipPopulation, by_steps(VitterSampler(kMaxSkipPopulation, 4000), bits, 4000));
  SkipReservoir<uint64_t> reservoir(4000);
  while (reservoir.skip(kMaxSkipPopulation - reservoir.seen()),
         reservoir.seen() < kMaxSkipPopulation) {
    reservoir.offer(bits, reservoir.seen());
  }
  expect_even(kMaxSkipPopulation, reservoir.sample());
  EXPECT_THROW(reservoir.offer(bits, 0), UsageError);
  EXPECT_THROW(VitterSampler(kMaxSkipPopulation + 1, 1), UsageError);
}

TEST(Algorithms, AGrowingShuffleGivesEveryOrder) {
  Distribution orders;
  PositionList order = {0, 1, 2, 3};
  do orders[order] = 1.0 / 24;
  while (std::ranges::next_permutation(order).found);
  const Trial growing = [](uint64_t seed) {
    Bits bits{seed};
    IncrementalShuffle<uint64_t> shuffle;
    for (uint64_t item = 0; item < 4; ++item) shuffle.add(bits, item);
    return shuffle.items();
  };
  EXPECT_GT(fit_p(orders, 5000, growing), kSignificance);
  EXPECT_GT(fit_p(orders, 5000,
                  [](uint64_t seed) {
                    Bits bits{seed};
                    return by_swap(bits, 4, 4);
                  }),
            kSignificance);
}

TEST(Algorithms, ItemsMayBeMoveOnlyAndSourcesNarrow) {
  std::mt19937 narrow(1);
  HeapReservoir<std::unique_ptr<int>> heap(2);
  Reservoir<std::unique_ptr<int>> plain(2);
  SkipReservoir<std::unique_ptr<int>> skipping(2);
  for (int i = 0; i < 50; ++i) {
    heap.offer(narrow, std::make_unique<int>(i));
    plain.offer(narrow, std::make_unique<int>(i));
    skipping.offer(narrow, std::make_unique<int>(i));
  }
  for (const auto* sample : {&heap.sample(), &plain.sample(), &skipping.sample()})
    EXPECT_NE(*sample->at(0), *sample->at(1));
  EXPECT_GT(random_word(narrow) | random_word(narrow), 1UL << 32);
}

TEST(Variates, ABoundedIntegerHasNoBias) {
  // For this limit, a remainder or a bare product would favour a third of the values twofold.
  constexpr uint64_t kLimit = 3UL << 62;
  Bits bits{1};
  std::vector<double> cells(9);
  for (int i = 0; i < 9000; ++i) {
    const uint64_t value = uniform_below(bits, kLimit);
    ++cells.at((value >> 62) * 3 + value % 3);
  }
  EXPECT_GT(chi_square_p(cells, std::vector<double>(9, 1000)), kSignificance);
  EXPECT_THROW(uniform_below(bits, 0), UsageError);
}

TEST(Variates, AGeometricVariateTakesOneWordAndSurvivesExtremes) {
  Bits bits{1};
  const Trial trial = [&](uint64_t) {
    return PositionList{std::min<uint64_t>(geometric(bits, 0.5), 3)};
  };
  EXPECT_GT(fit_p({{{0}, 0.5}, {{1}, 0.25}, {{2}, 0.125}, {{3}, 0.125}}, 4000, trial),
            kSignificance);
  EXPECT_EQ(bits.drawn, 4000U);
  double mean = 0;
  for (int i = 0; i < 4000; ++i) mean += static_cast<double>(geometric(bits, 1e-17)) / 4000;
  EXPECT_NEAR(mean, 1e17, 1e16);
  EXPECT_EQ(geometric(bits, 1), 0U);
  EXPECT_EQ(geometric(bits, 1e-300), ~0UL);
  Bits zeros{0, 0, 1};
  EXPECT_EQ(geometric(zeros, 0.5), 53U);
  EXPECT_THROW(geometric(bits, 0), UsageError);
}

TEST(Variates, RejectionFollowsTheDensityAndReportsAViolatedBound) {
  const auto sampler_with = [](double scale) {
    return RejectionSampler([](double x) { return 2 * x; },
                            [](Bits& bits) { return uniform_open(bits); },
                            [](double) { return 1.0; }, scale);
  };
  Bits bits{1};
  auto sampler = sampler_with(2);
  const Trial trial = [&](uint64_t) {
    return PositionList{static_cast<uint64_t>(sampler(bits) * 3)};
  };
  EXPECT_GT(fit_p({{{0}, 1.0 / 9}, {{1}, 3.0 / 9}, {{2}, 5.0 / 9}}, 5000, trial), kSignificance);
  EXPECT_NEAR(static_cast<double>(sampler.rounds()), 10'000, 400);
  auto too_low = sampler_with(1.5);
  EXPECT_THROW(for (int i = 0; i < 100; ++i) too_low(bits), BoundViolation);
}

using GeneratorOptionTest = TableFixture;

TEST_F(GeneratorOptionTest, EachGivesOneSampleFromPositionsFilesAndPipes) {
  shell("seq 0 49999 > in");
  for (const auto& entry : kAlgorithms) {
    for (const std::string count : {"20", "40000"}) {
      const std::string call = " -s 5 -n " + count + " --generator " + entry.first;
      const std::string expected = shell("ladle positions --of 50000" + call).out;
      const PositionList ids = ids_in(expected);
      EXPECT_EQ(std::set(ids.begin(), ids.end()).size(), parse_number(count)) << call;
      EXPECT_TRUE(same_bytes(shell("ladle in" + call).out, expected)) << call;
      EXPECT_TRUE(same_bytes(shell("cat in | ladle" + call).out, expected)) << call;
      EXPECT_EQ(ids == oracle_sample(5, 50'000, ids.size()), entry.first == "tree") << call;
    }
  }
}

TEST_F(GeneratorOptionTest, LimitsAreRefusedClearly) {
  for (const auto& [call, cause] : {std::pair("swap --of 1M -n 1 --memory 1M", "--memory"),
                                    {"heap --of 1M -n 900k --memory 1M", "--memory"},
                                    {"vitter --of 2^45 -n 1", "2^44"},
                                    {"reservoir-skip --of 2^45 -n 1", "2^44"},
                                    {"select --of 9 -n 1 -r", "--replace"}}) {
    const Outcome outcome = shell(std::string("ladle positions --generator ") + call);
    EXPECT_EQ(outcome.status, 2) << call;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

TEST_F(GeneratorOptionTest, TheExampleIssuesUniqueCodes) {
  EXPECT_EQ(
      shell(
          "(ticket_codes 500; ticket_codes 500) | grep -E '^(\\w{4}-){2}\\w{4}$' | sort -u | wc -l")
          .out,
      "1000\n");
}

}  // namespace
}  // namespace ladle::test
