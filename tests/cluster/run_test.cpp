#include <map>
#include <random>

#include "cluster/run_set.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using Entries = std::vector<std::pair<uint64_t, std::string>>;

class EntryCollector final : public RecordSink {
 public:
  void write(uint64_t word, std::string_view fragment, bool last) override {
    if (!std::exchange(is_open_, !last)) entries.emplace_back(word, "");
    entries.back().second += fragment;
  }

  Entries entries;

 private:
  bool is_open_ = false;
};

using RunTest = Fixture;

/// Few distinct words make ties, and some records are longer than a frame.
TEST_F(RunTest, AnyRangeOfAMergeIsThatOfAStableSort) {
  std::mt19937_64 random(1);
  Context context(options);
  const cluster::Scratch scratch{folder};
  for (const uint64_t words : {uint64_t{1}, uint64_t{50}, UINT64_MAX}) {
    Entries all;
    std::vector<cluster::Run> runs;
    for (size_t number = 0; number < 40; ++number) {
      Entries own(random() % 4 == 0 ? 0 : random() % 300);
      for (auto& [word, bytes] : own) {
        word = random() % words;
        bytes = std::to_string(random());
        bytes.resize(random() % 500 == 0 ? 100'000 : random() % 300, '.');
      }
      std::ranges::sort(own);
      cluster::RunWriter writer(scratch, context, /*lists_sizes=*/true, /*siblings=*/1000);
      for (const auto& [word, bytes] : own) writer.write(word, bytes, true);
      runs.push_back(writer.finish());
      all.insert(all.end(), own.begin(), own.end());
    }
    const std::multimap<uint64_t, std::string> by_word(all.begin(), all.end());
    all.assign(by_word.begin(), by_word.end());

    const cluster::RunSet set(runs);
    EntryCollector merged;
    std::vector<uint64_t> sizes;
    for (const cluster::WordRange range : set.ranges(100'000)) {
      merge_runs(scratch, set.within(range), range, context, merged);
      for_each_size(scratch, set.within(range), range, context,
                    [&](uint64_t /*word*/, uint64_t size) { sizes.push_back(size); });
    }
    EXPECT_TRUE(merged.entries == all) << words;
    EXPECT_TRUE(
        std::ranges::equal(sizes, all, {}, {}, [](auto& entry) { return entry.second.size(); }));
  }
}

TEST_F(RunTest, ARunThatIsCutShortIsAnError) {
  Context context(options);
  const cluster::Scratch scratch{folder};
  cluster::RunWriter writer(scratch, context);
  writer.write(1, std::string(1000, 'x'), true);
  const cluster::Run run = writer.finish();
  fs::resize_file(scratch.location_of(run.file), 500);
  EntryCollector merged;
  EXPECT_THROW(merge_runs(scratch, {&run, 1}, {}, context, merged), InputError);
}

}  // namespace
}  // namespace ladle::test
