#include "spill/record_sorter.hpp"

#include <algorithm>
#include <map>
#include <random>

#include "support/fixture.hpp"
#include "support/streams.hpp"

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

TEST_F(RecordSorterTest, IsStableOnEveryVectorTarget) {
  std::mt19937_64 random(1);
  Entries entries;
  for (const std::string& line : numbered_lines(40'000))
    entries.emplace_back(random() & ~low_bits(50), line);
  // A multimap keeps equal words in the order of their insertion.
  const std::multimap<uint64_t, std::string> by_word(entries.begin(), entries.end());
  const Entries expected(by_word.begin(), by_word.end());

  on_each_vector_target([&](const std::string& target) {
    Context context(options);
    RecordSorter sorter(context, 2 * kMiB);
    for (const auto& [word, line] : entries) sorter.write(word, line, true);
    Collector sorted;
    std::move(sorter).drain(sorted);
    EXPECT_TRUE(sorted.entries == expected) << target;
  });
}

}  // namespace
}  // namespace ladle::test
