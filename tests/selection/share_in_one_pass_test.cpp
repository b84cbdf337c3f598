#include "selection/share_in_one_pass.hpp"

#include "jobs/subjob.hpp"
#include "support/property.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

/// Takes a percentage in one pass, with a margin that often fails.
class ThinMarginSelector final : public Selector {
 public:
  explicit ThinMarginSelector(Count share) : share_(share) {}

  Needs needs() const override { return {Needs::Reading::positions, Needs::Counting::helpful}; }

  bool choose(const SelectionContext& selection) override {
    choose_share_in_one_pass(selection, share_, Generator::automatic, /*margin=*/0);
    return true;
  }

 private:
  Count share_;
};

struct JoiningSink final : RecordSink {
  void write(uint64_t /*position*/, std::string_view fragment, bool /*last*/) override {
    text += fragment;
  }

  std::string text;
};

class ShareInOnePassTest : public TableFixture {
 protected:
  ShareInOnePassTest() { shell("zstd -q in"); }

  /// Leaves the number of decoded bytes in `decoded`.
  std::string with_thin_margin(const fs::path& input, Count share, uint64_t seed) {
    Context context(options);
    const Inputs inputs = {input};
    Population population(inputs, options, context);
    ThinMarginSelector selector(share);
    JoiningSink sink;
    Subjob(population, {}, report)
        .execute(plan_job(population, selector.needs(), {}), selector, seed, sink);
    decoded = context.ledger().decoded_bytes;
    return sink.text;
  }

  Records lines = numbered_lines(20'000, 40);
  std::string text = joined(lines);
  fs::path plain = write("in", text);
  uint64_t decoded = 0;
};

TEST_F(ShareInOnePassTest, AnyPercentageOfAPipeIsTheUsualSample) {
  const Records shares = {"0%",     "0.001%", "1%",  "25%",  "49.99%", "50%",
                          "50.01%", "66.67%", "99%", "100%", "120%"};
  check_property(150, [&] {
    const size_t level = size_t{1} << pick(0, 15);
    const size_t size = pick(0, 2) == 0 ? level + pick<size_t>(0, 3) - 1 : pick<size_t>(0, level);
    const Records some(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(size));
    const Count share = Count::parse(shares[pick<size_t>(0, shares.size())]);
    const auto seed = pick<uint64_t>(0, 1000);
    RC_ASSERT(sample_of({pipe_of(joined(some))}, share, seed) ==
              expected_sample(some, std::min<uint64_t>(share.of(size), size), seed));
  });
}

TEST_F(ShareInOnePassTest, TheInputIsDecodedOnceAndFewMoreThanTheSampleAreKept) {
  printed_by("seq -f %099.0f 1000000 | zstd > many.zst");
  for (const std::string share : {"5%", "80%"}) {
    const size_t bytes = sample_of({path("many.zst")}, Count::parse(share), 1).size();
    EXPECT_LT(report.io.decoded_bytes, 101'000'000U);
    // They are written and read again, each with a frame.
    EXPECT_LT(report.io.scratch.bytes, 2 * bytes * 116 / 100 * 3 / 2);
  }
}

TEST_F(ShareInOnePassTest, TooFewCandidatesCostASecondPassOrFailOnAPipe) {
  for (const Count share : {Count::parse("10%"), Count::parse("90%")}) {
    int second_passes = 0;
    for (uint64_t seed = 0; seed < 5; ++seed) {
      const std::string expected = expected_sample(lines, share.of(lines.size()), seed);
      EXPECT_TRUE(same_bytes(with_thin_margin(path("in.zst"), share, seed), expected));
      if (decoded < 2 * text.size()) continue;
      ++second_passes;
      EXPECT_THAT(error_of<InputError>([&] { with_thin_margin(pipe_of(text), share, seed); }),
                  HasSubstr("a pipe cannot be read again"));
    }
    EXPECT_GT(second_passes, 0);
  }
}

TEST_F(ShareInOnePassTest, WithoutScratchSpaceAFileIsReadAgain) {
  const std::string expected = expected_sample(lines, 18'000, 1);
  options.temp_dir = path("missing");
  EXPECT_TRUE(same_bytes(sample_of({path("in.zst")}, Count::parse("90%"), 1), expected));
  EXPECT_GE(report.io.decoded_bytes, 2 * text.size());
}

TEST_F(ShareInOnePassTest, WhenScratchSpaceRunsOutAFileIsReadAgain) {
  EXPECT_TRUE(same_bytes(printed_by("(ulimit -f 100; ladle -n 90% -s 1 --memory 1M in.zst) | cat"),
                         expected_sample(lines, 18'000, 1)));
}

TEST_F(ShareInOnePassTest, ABudgetByAColumnDecodesItsInputOnce) {
  const auto digit = [](size_t row) { return std::to_string(row % 7); };
  const fs::path table = write("t.csv", table_of(200'000, digit, digit));
  shell("gzip -k t.csv");
  options.budget = 200'000;
  options.size_by = "weight";
  const std::string expected = sample_of({table}, 0, 1);
  EXPECT_TRUE(same_bytes(sample_of({path("t.csv.gz")}, 0, 1), expected));
  EXPECT_LT(report.io.decoded_bytes, fs::file_size(table) * 11 / 10);
}

}  // namespace
}  // namespace ladle::test
