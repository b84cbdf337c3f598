// The reader and the writers under the sanitizers, which tests/python does not run under.

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class ParquetReaderTest : public Fixture {
 protected:
  void SetUp() override {
    if (!LADLE_HAS_PARQUET) GTEST_SKIP() << "ladle was built without Parquet";
    options.seed = 1;
    options.threads = 5;
    options.memory = 64 * kMiB;
  }

  Records rows_of(const fs::path& file) const {
    Records rows;
    sample({file}, options, [&](std::string_view row) { rows.emplace_back(row); });
    return rows;
  }

  /// Makes `count` rows by drawing with replacement, which gives many pages and row groups.
  fs::path grown(const std::string& name, uint64_t count) {
    SampleOptions growing = options;
    growing.count = count;
    growing.replace = growing.shuffle = true;
    sample({LADLE_SOURCE_DIR "/data/fuzz/parquet/" + name}, growing, path(name + ".parquet"));
    sample({LADLE_SOURCE_DIR "/data/fuzz/parquet/" + name}, growing, path(name + ".jsonl"));
    return path(name + ".parquet");
  }
};

TEST_F(ParquetReaderTest, AgreesWithJsonLinesWithAndWithoutTheOffsetIndex) {
  for (const std::string name : {"flat", "nested", "delta", "split-rows"}) {
    const fs::path file = grown(name, 150'000);
    for (const uint64_t count : {3U, 40'000U}) {
      options.count = count;
      const Records expected = rows_of(path(name + ".jsonl"));
      ASSERT_EQ(expected.size(), count);
      for (const bool uses_index : {true, false}) {
        options.use_index = uses_index;
        EXPECT_TRUE(rows_of(file) == expected) << name;
      }
    }
  }
}

TEST_F(ParquetReaderTest, ColumnsDecideAsInJsonLines) {
  const fs::path file = grown("flat", 100'000);
  options.count = 700;
  options.group_by = "a";
  EXPECT_TRUE(rows_of(file) == rows_of(path("flat.jsonl")));
  options.group_by.reset();
  options.count = 5;
  options.key = "b";
  options.allow = {"empty-keys"};
  EXPECT_EQ(rows_of(file).size(), 100'000U);
}

TEST_F(ParquetReaderTest, AFailingCallbackEndsTheJob) {
  const fs::path file = grown("split-rows", 150'000);
  options.count = Count::parse("100%");
  const auto fail = [](std::string_view /*row*/) { throw std::range_error("enough"); };
  EXPECT_THROW(sample({file}, options, fail), std::range_error);
}

}  // namespace
}  // namespace ladle::test
