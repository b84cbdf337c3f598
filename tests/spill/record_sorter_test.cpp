#include "spill/record_sorter.hpp"

#include <algorithm>
#include <map>
#include <random>

#include "spill/radix_sort.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using Entries = std::vector<std::pair<uint64_t, std::string>>;

struct Collector final : RecordSink {
  void write(uint64_t word, std::string_view fragment, bool /*last*/) override {
    entries.emplace_back(word, fragment);
  }

  Entries entries;
};

using RecordSorterTest = Fixture;

TEST_F(RecordSorterTest, EqualWordsGoByTheirSerialNumbers) {
  for (const unsigned distinct_bits : {0U, 14U}) {
    std::mt19937_64 random(1);
    Entries entries;
    for (const std::string& line : numbered_lines(60'000))
      entries.emplace_back(random() & low_bits(distinct_bits) << 50, line);
    // A multimap keeps equal words in the order of their insertion.
    const std::multimap<uint64_t, std::string> by_word(entries.begin(), entries.end());

    for (const uint64_t memory : {2 * kMiB, 64 * kMiB}) {
      Context context(options);
      RecordSorter sorter(context, memory);
      for (size_t serial = entries.size(); serial-- > 0;) {
        sorter.add(entries[serial].first, serial, entries[serial].second, true);
      }
      Collector sorted;
      std::move(sorter).drain(sorted);
      EXPECT_TRUE(sorted.entries == Entries(by_word.begin(), by_word.end())) << memory;
      EXPECT_EQ(context.ledger().scratch.total().bytes > 0, memory == 2 * kMiB);
    }
  }
}

TEST_F(RecordSorterTest, TheRadixSortAgreesWithAComparisonSort) {
  using Entry = std::array<uint64_t, 2>;
  std::mt19937_64 random(2);
  options.threads = 3;
  Context context(options);
  for (const size_t size : {0U, 1U, 17U, 5000U, 200'000U}) {
    for (const uint64_t varying : {uint64_t{0}, uint64_t{1}, uint64_t{0xF0F0}, ~uint64_t{0}}) {
      std::vector<Entry> entries(size);
      for (Entry& entry : entries) entry = {random() & varying, random() % 4 * random()};
      std::vector<Entry> expected = entries;
      std::ranges::sort(expected);
      std::vector<Entry> spare(size);
      radix_sort<2>(entries, spare, context);
      EXPECT_TRUE(entries == expected) << size << " " << varying;
    }
  }
}

}  // namespace
}  // namespace ladle::test
