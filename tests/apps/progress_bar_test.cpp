#include "progress_bar.hpp"

#include <gmock/gmock.h>

namespace ladle::cli {
namespace {

using testing::EndsWith;

constexpr std::uint64_t kMebibyte = 1 << 20;

TEST(ProgressBarTest, HasTheRateAndTheTimeLeftOfTheLastSeconds) {
  ProgressBar bar;
  EXPECT_EQ(bar.line({"counting", 0, 1000, 0}, 5), "counting  [....................]   0%");
  EXPECT_EQ(bar.line({"counting", 100, 1000, 50 * kMebibyte}, 15),
            "counting  [##..................]  10%  5.0 MiB/s  1:30 left");
  EXPECT_THAT(bar.line({"counting", 101, 1000, 51 * kMebibyte}, 25),
              EndsWith("10%  0.1 MiB/s  2:29:50 left"));
}

TEST(ProgressBarTest, StartsAnewWithEachStage) {
  ProgressBar bar;
  bar.line({"counting", 0, 10, 0}, 0);
  EXPECT_THAT(bar.line({"sorting", 5, 10, kMebibyte}, 1), EndsWith("50%"));
  EXPECT_THAT(bar.line({"sorting", 6, 10, kMebibyte}, 2), EndsWith("60%  0:04 left"));
}

TEST(ProgressBarTest, TellsOfRetriesWhileNothingMoves) {
  ProgressBar bar;
  EXPECT_THAT(bar.line({"reading", 5, 10, 5, 1}, 0), EndsWith("50%  1 retry"));
  EXPECT_THAT(bar.line({"reading", 5, 10, 5, 2}, 1), EndsWith("50%  2 retries"));
}

TEST(ProgressBarTest, ANarrowTerminalGetsTheFiguresAlone) {
  ProgressBar bar;
  EXPECT_EQ(bar.line({"counting", 0, 10, 0}, 0, 9), "counting");
  EXPECT_EQ(bar.line({"counting", 5, 10, kMebibyte}, 1, 40), "counting 50%  1.0 MiB/s  0:01 left");
}

TEST(ProgressBarTest, APipeHasARateButNoEnd) {
  ProgressBar bar;
  bar.line({"reading", 0, 0, 0}, 0);
  EXPECT_EQ(bar.line({"reading", 3 * kMebibyte, 0, 3 * kMebibyte}, 2),
            "reading 3.0 MiB  1.5 MiB/s");
}

}  // namespace
}  // namespace ladle::cli
