#include <algorithm>
#include <cmath>

#include "random/draws.hpp"
#include "random/exponential.hpp"
#include "random/philox.hpp"
#include "support/fixture.hpp"
#include "support/streams.hpp"

namespace ladle::test {
namespace {

PositionList sorted_draws(const DrawBatch& batch) {
  PositionList values;
  batch.generate(
      [&](PositionBatch draws) { values.insert(values.end(), draws.begin(), draws.end()); });
  std::ranges::sort(values);
  return values;
}

TEST(Philox, GivesThePublishedAnswers) {
  EXPECT_THAT(philox({0, 0, 0, 0}, {0, 0}),
              ElementsAre(0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8));
  EXPECT_THAT(philox({~0U, ~0U, ~0U, ~0U}, {~0U, ~0U}),
              ElementsAre(0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd));
}

TEST(Philox, VectorFillEqualsSingleWords) {
  const Words words{0xFEDCBA98F6543210, Purpose::values, 40};
  on_each_vector_target([&](const std::string& target) {
    // The last start takes the block counter across 2^32.
    for (const uint64_t first : {0UL, 1UL, 77UL, (1UL << 33) - 101}) {
      PositionList filled(333);
      words.fill(first, filled);
      for (size_t i = 0; i < filled.size(); ++i) ASSERT_EQ(filled[i], words[first + i]) << target;
    }
  });
}

TEST(Philox, MixingInBulkEqualsMixingOneByOne) {
  constexpr uint64_t kKey = 0xFEDCBA98F6543210;
  PositionList lows(333);
  PositionList highs(lows.size());
  Words{1, Purpose::values, 0}.fill(0, lows);
  Words{2, Purpose::values, 0}.fill(0, highs);
  on_each_vector_target([&](const std::string& target) {
    PositionList mixed = highs;
    mix_all(lows, mixed, kKey);
    for (size_t i = 0; i < mixed.size(); ++i)
      ASSERT_EQ(mixed[i], mix(lows[i], highs[i], kKey)) << target;
  });
}

TEST(Philox, CountsOnesInAnyRangeOfBits) {
  const Words words{5, Purpose::coins, 3};
  for (const uint64_t first : {0U, 1U, 63U, 64U, 1000U}) {
    for (const uint64_t count : {0U, 1U, 63U, 64U, 65U, 32768U, 70001U}) {
      uint64_t ones = 0;
      for (uint64_t bit = first; bit < first + count; ++bit)
        ones += words[bit / 64] >> bit % 64 & 1;
      EXPECT_EQ(words.count_ones(first, count), ones) << first << " " << count;
    }
  }
}

TEST(Draws, BatchesAndSingleDrawsFollowTheDefinition) {
  on_each_vector_target([](const std::string& target) {
    for (const uint64_t population : {1UL, 2UL, 3UL, 1024UL, 1025UL, 1'000'000'007UL, 1UL << 63}) {
      const PositionList expected = oracle_draws(9, population, 6000);
      Draws draws(9, population);
      auto at = expected.begin();
      for (const int size : {1, 0, 70, 5001}) {
        PositionList stretch(at, at + size);
        std::ranges::sort(stretch);
        ASSERT_EQ(sorted_draws(draws.take(stretch.size())), stretch) << target << " " << population;
        at += size;
        ASSERT_EQ(draws.next(), *at++) << target << " " << population;
      }
    }
  });
}

TEST(Exponential, VariatesInBulkAreThoseOfOneAtATime) {
  std::vector<uint64_t> words = {0, 1, (1UL << 62) - 1, 1UL << 62, 1UL << 63, ~0UL};
  for (uint64_t i = 0; i < 1000; ++i) words.push_back(Words{1, Purpose::skips}[i] >> i % 3 * 20);
  std::vector<double> variates(words.size());
  fill_exponential(words, variates);
  for (size_t i = 0; i < words.size(); ++i) {
    const double unit = std::min((static_cast<double>(words[i]) + 0.5) * 0x1p-64, 1 - 0x1p-53);
    ASSERT_EQ(variates[i], minus_log_complement(unit)) << words[i];
    ASSERT_NEAR(variates[i] / -std::log1p(-unit), 1, 1e-14) << words[i];
  }
}

TEST(Draws, SlicesPartitionABatch) {
  const DrawBatch batch = Draws(3, 100'003).take(10'000);
  PositionList all;
  for (uint64_t first = 0; first < batch.candidates(); first += 777) {
    const PositionList part = sorted_draws(batch.slice(first, 777));
    all.insert(all.end(), part.begin(), part.end());
  }
  std::ranges::sort(all);
  EXPECT_EQ(all, sorted_draws(batch));
}

}  // namespace
}  // namespace ladle::test
