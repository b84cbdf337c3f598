#include "storage/scan_choice.hpp"

#include <algorithm>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

struct Device {
  const char* name;
  double seconds_per_request;
  double seconds_per_byte;
};

constexpr uint64_t kFileBytes = 20 * kGiB;

/// Of a scan's batch, or of a batch of scattered pages.
ScanChoice::Reads next_reads(const Device& device, bool scans) {
  const uint64_t requests = scans ? 1 : 64;
  const uint64_t bytes = 64 * kPageSize;
  const double for_requests = scans ? 0 : 64 * device.seconds_per_request;
  return {requests, bytes, for_requests + static_cast<double>(bytes) * device.seconds_per_byte};
}

/// The simulated time of a pass that needs one page after each gap.
double seconds_of_pass(const Device& device, uint64_t gap, std::optional<bool> always_scans = {}) {
  ScanChoice choice(20 * kKiB);
  double seconds = 0;
  for (uint64_t offset = 0; offset < kFileBytes;) {
    const bool scans =
        always_scans.value_or(choice.should_scan(static_cast<double>(gap), kFileBytes - offset));
    const ScanChoice::Reads reads = next_reads(device, scans);
    choice.record(scans, reads);
    seconds += reads.seconds;
    offset += scans ? reads.bytes : reads.requests * (gap + kPageSize);
  }
  return seconds;
}

TEST(ScanChoice, ComesCloseToTheBetterWayOnEveryDevice) {
  for (const Device& device : {Device{"SSD", 10e-6, 0.5e-9},
                               {"spinning disk", 8e-3, 7e-9},
                               {"network disk", 300e-6, 4e-9},
                               {"slow link to an SSD", 5e-6, 9e-9}}) {
    for (uint64_t gap = 2 * kKiB; gap <= 16 * kMiB; gap *= 2) {
      const double best =
          std::min(seconds_of_pass(device, gap, true), seconds_of_pass(device, gap, false));
      EXPECT_LE(seconds_of_pass(device, gap), 1.15 * best) << device.name << ", " << gap;
    }
  }
}

TEST(ScanChoice, GoesByTheGuessUntilItHasMeasured) {
  EXPECT_TRUE(ScanChoice(20 * kKiB).should_scan(10'000, kFileBytes));
  EXPECT_FALSE(ScanChoice(20 * kKiB).should_scan(40'000, kFileBytes));
}

}  // namespace
}  // namespace ladle::test
