#include <gmock/gmock.h>

#include "storage/context.hpp"

namespace ladle::test {
namespace {

TEST(ProgressTest, AScanCountsWhatHasArrivedOnlyWhileItIsKeptWaiting) {
  std::vector<uint64_t> told;
  RunOptions options;
  options.on_progress = [&](const Progress& progress) { told.push_back(progress.done); };
  const Context context(options);
  Ledger& ledger = context.ledger();
  ledger.remote.bytes = ledger.remote.bytes_at_last_wait = 1000;  // Of the head.
  context.progress("reading", ScanGauge(ledger.scan, ledger.remote), 100);

  ledger.remote.bytes += 60;
  ledger.scan.record("in", 0, 10);
  context.check_in();
  ledger.remote.bytes_at_last_wait += 60;
  context.check_in();
  ledger.scan.record("in", 10, 80);
  context.check_in();
  context.progress("sorting", 5, 100);
  EXPECT_THAT(told, testing::ElementsAre(0, 10, 60, 90, 5));
}

}  // namespace
}  // namespace ladle::test
