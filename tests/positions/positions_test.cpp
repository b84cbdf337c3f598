#include <algorithm>
#include <nlohmann/json.hpp>
#include <thread>

#include "positions/candidates.hpp"
#include "positions/sample_positions.hpp"
#include "support/fixture.hpp"
#include "support/statistics.hpp"
#include "support/streams.hpp"

namespace ladle::test {
namespace {

constexpr std::array kGenerators = {Generator::hash, Generator::tree, Generator::sort,
                                    Generator::bucket};

class PositionsTest : public Fixture {
 protected:
  PositionList generate(uint64_t seed, uint64_t population, uint64_t count, Generator generator,
                        uint64_t memory = kGiB, unsigned threads = 2) {
    PositionOptions chosen;
    chosen.count = count;
    chosen.seed = seed;
    chosen.generator = generator;
    chosen.memory = memory;
    chosen.threads = threads;
    chosen.temp_dir = folder;
    PositionList all;
    report = positions(population, chosen, [&](PositionBatch batch) {
      all.insert(all.end(), batch.begin(), batch.end());
    });
    return all;
  }
};

TEST_F(PositionsTest, EveryGeneratorGivesThePinnedVectors) {
  const auto vectors =
      nlohmann::json::parse(read_file(LADLE_SOURCE_DIR "/data/selection-vectors.json"));
  ASSERT_EQ(vectors.size(), 14U);
  for (const auto& vector : vectors) {
    const uint64_t seed = std::stoull(vector["seed"].get<std::string>());
    const auto expected = vector["sample"].get<PositionList>();
    EXPECT_EQ(oracle_sample(seed, vector["n"], vector["m"]), expected);
    EXPECT_EQ(positions(vector["n"], vector["m"].get<uint64_t>(), seed), expected);
    for (const Generator generator : kGenerators) {
      EXPECT_EQ(generate(seed, vector["n"], vector["m"], generator), expected) << vector;
    }
  }
}

TEST_F(PositionsTest, EverySmallCaseFollowsTheDefinition) {
  Context context(options);
  for (uint64_t population = 0; population <= 40; ++population) {
    for (uint64_t count = 0; count <= population + 1; ++count) {
      for (const Generator generator : kGenerators) {
        const PositionPlan plan({count, count, false, generator}, population, context, kMiB);
        ASSERT_EQ(drain(*plan.generate()), oracle_sample(count, population, count));
        ASSERT_EQ(plan.complement(), 2 * std::min(count, population) > population);
      }
    }
  }
}

TEST_F(PositionsTest, GeneratorBudgetAndThreadsChangeNothing) {
  for (const auto& [population, count] : {std::pair<uint64_t, uint64_t>{400'000, 200'000},
                                          {524'289, 330'000},
                                          {1UL << 40, 200'000},
                                          {(1UL << 63) - 1, 200'000}}) {
    const PositionList expected = oracle_sample(11, population, count);
    for (const Generator generator : kGenerators) {
      for (const auto& [memory, threads] :
           {std::pair(kMiB, 1U), {kMiB, 3U}, {kGiB, 1U}, {kGiB, 3U}}) {
        EXPECT_TRUE(generate(11, population, count, generator, memory, threads) == expected)
            << population << " " << name_of(generator) << " " << memory << " " << threads;
        EXPECT_EQ(report.external_sort, memory == kMiB);
        EXPECT_EQ(report.io.scratch.bytes > 0, memory == kMiB);
      }
    }
  }
  EXPECT_THAT(listing(), IsEmpty());
}

TEST_F(PositionsTest, VectorTargetsChangeNothing) {
  const PositionList expected = oracle_sample(2, 3'000'000, 50'000);
  on_each_vector_target([&](const std::string& target) {
    for (const Generator generator : kGenerators) {
      EXPECT_TRUE(generate(2, 3'000'000, 50'000, generator) == expected) << target;
    }
  });
}

TEST_F(PositionsTest, AMissedForecastOnDiskChangesNothing) {
  Context context(options);
  // So little memory makes many runs, merged in more than one pass. Position 0 is often among them.
  const Method method(Generator::bucket, 0, context, 4 * kKiB);
  for (uint64_t seed = 0; seed < 12; ++seed) {
    for (const double margin : {0.0, 0.5, 6.0}) {
      const DistinctDraws result = first_distinct_on_disk({seed, 10'000, 5'000}, method, margin);
      ASSERT_EQ(drain(*result.positions), oracle_sample(seed, 10'000, 5'000)) << seed;
      ASSERT_EQ(result.draws, oracle_draws_needed(seed, 10'000, 5'000)) << seed;
    }
  }
}

TEST_F(PositionsTest, ExternalSortsRunSideBySide) {
  const PositionList expected = oracle_sample(4, 1UL << 35, 300'000);
  std::array<PositionList, 4> results;
  {
    std::vector<std::jthread> threads;
    threads.reserve(results.size());
    for (PositionList& result : results) {
      threads.emplace_back([&] {
        Context context(options);
        result = drain(*PositionPlan({4, 300'000, false, Generator::sort}, 1UL << 35, context, kMiB)
                            .generate());
      });
    }
  }
  for (const PositionList& result : results) EXPECT_TRUE(result == expected);
}

TEST_F(PositionsTest, TheComplementOfAHugePopulationStartsAtOnce) {
  Context context(options);
  const PositionPlan plan({1, (1UL << 63) - 5, false, Generator::automatic}, 1UL << 63, context,
                          kMiB);
  const Positions stream = plan.generate();
  const PositionBatch first = stream->next();
  ASSERT_GE(first.size(), 3U);
  EXPECT_THAT(PositionList(first.begin(), first.begin() + 3), ElementsAre(0, 1, 2));
}

TEST_F(PositionsTest, CandidatesCoverEverySampleAndAreFew) {
  Context context(options);
  constexpr uint64_t kLimit = 5000;
  for (const uint64_t count : {1U, 2U, 7U, 64U, 300U}) {
    const auto cursor =
        make_candidate_cursor({count, count, false, Generator::sort}, context, kKiB);
    PositionList candidates;
    for (PositionBatch keys; !(keys = cursor->peek_below(kLimit)).empty();
         cursor->skip(keys.size())) {
      candidates.insert(candidates.end(), keys.begin(), keys.end());
    }
    for (uint64_t population = 1; population <= kLimit; population += 1 + population / 50) {
      ASSERT_TRUE(std::ranges::includes(candidates, oracle_sample(count, population, count)));
    }
    EXPECT_LT(candidates.size(), 40 + 12 * count);
  }
}

TEST_F(PositionsTest, EverySubsetIsEquallyLikely) {
  Context context(options);
  for (const auto& size : {std::pair(5U, 2U), {8U, 4U}, {9U, 3U}, {7U, 5U}}) {
    for (const Generator generator : kGenerators) {
      const Trial trial = [&](uint64_t seed) {
        return drain(*PositionPlan({seed, size.second, false, generator}, size.first, context, kMiB)
                          .generate());
      };
      EXPECT_GT(fit_p(uniform_subsets(size.first, size.second), 6000, trial), kSignificance);
    }
  }
}

TEST_F(PositionsTest, TheSubsetTestRejectsBiasedSamplers) {
  // Taking the next free position after a repeat treats every record alike, but not every subset.
  const Trial probing = [](uint64_t seed) {
    PositionList sample;
    for (uint64_t value : oracle_draws(seed, 9, 3)) {
      while (std::ranges::count(sample, value) > 0) value = (value + 1) % 9;
      sample.push_back(value);
    }
    std::ranges::sort(sample);
    return sample;
  };
  std::vector<double> hits(9);
  for (uint64_t seed = 0; seed < 6000; ++seed) {
    for (const uint64_t position : probing(seed)) ++hits[position];
  }
  EXPECT_GT(chi_square_p(hits, std::vector<double>(9, 2000)), kSignificance);
  EXPECT_LT(fit_p(uniform_subsets(9, 3), 6000, probing), kSignificance);

  const Trial modulo = [](uint64_t seed) { return PositionList{oracle_draws(seed, 32, 1)[0] % 9}; };
  EXPECT_LT(fit_p(uniform_subsets(9, 1), 6000, modulo), kSignificance);
}

TEST_F(PositionsTest, RefusesAPopulationPastTheLimit) {
  EXPECT_THROW(positions((1UL << 63) + 1, 1, 1), UsageError);
}

}  // namespace
}  // namespace ladle::test
