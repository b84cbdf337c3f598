#include "index/span_checksums.hpp"

#include <gmock/gmock.h>

#include <random>

namespace ladle::test {
namespace {

uint64_t checksum_of(std::string_view span) {
  uint64_t checksum = 0;
  for (size_t at = 0; at < span.size(); at += kStretchBytes) {
    checksum = chain_checksum(checksum, span.substr(at, kStretchBytes));
  }
  return checksum;
}

TEST(SpanChecksumsTest, DoNotDependOnHowTheBytesArrive) {
  std::mt19937_64 random(1);
  std::string file(12 * kMiB, '\0');
  for (char& byte : file) byte = static_cast<char>(random());
  const std::string_view bytes = file;

  SpanChecksums checksums;
  size_t begin = 0;
  size_t arrived = 0;
  for (const size_t size : {kKiB, size_t{0}, kStretchBytes, 3 * kMiB + 1, size_t{1}, 5 * kMiB}) {
    const size_t end = begin + size;
    for (const size_t goal = end + SpanChecksums::kLag; arrived < goal;) {
      const size_t some = std::min<size_t>(random() % (300 * kKiB), goal - arrived);
      checksums.append(bytes.substr(arrived, some));
      arrived += some;
    }
    EXPECT_EQ(checksums.end_span(end), checksum_of(bytes.substr(begin, size))) << size;
    begin = end;
  }
}

TEST(SpanChecksumsTest, RefuseAnEndThatIsNotHeld) {
  SpanChecksums checksums;
  checksums.append(std::string(2 * kMiB, 'x'));
  EXPECT_THROW(checksums.end_span(kMiB), std::logic_error);
  EXPECT_THROW(checksums.end_span(2 * kMiB + 1), std::logic_error);
}

}  // namespace
}  // namespace ladle::test
