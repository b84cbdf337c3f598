#include "support/fixture.hpp"
#include "support/property.hpp"
#include "support/streams.hpp"

namespace ladle::test {
namespace {

using namespace std::string_literals;

class LinesTest : public Fixture {
 protected:
  void expect_plain(const Records& records) { expect_records("input", joined(records), records); }
};

TEST_F(LinesTest, EveryLineIsARecord) {
  expect_plain({});
  expect_plain({"\n"});
  expect_plain({"\n", "a\n", "\n", "\n", "b\n"});
  expect_plain({"a\0b\n"s, "\xff\x80\n", "c\rd\n"});
  expect_plain({"a\n", std::string(700'000, 'x') + "\n", "b\n", std::string(4093, 'y') + "\n"});
}

TEST_F(LinesTest, TheLastLineGetsTheFilesOwnEnd) {
  expect_records("lf", "a\nb\nc", {"a\n", "b\n", "c\n"});
  expect_records("crlf", "a\r\nb\r\nc", {"a\r\n", "b\r\n", "c\r\n"});
  expect_records("half-crlf", "a\r\nb\r", {"a\r\n", "b\r\n"});
  expect_records("cr", "a\rb\rc", {"a\r", "b\r", "c\r"});
  expect_records("none", "abc", {"abc\n"});
}

TEST_F(LinesTest, NulTerminatedRecordsHoldLineEnds) {
  options.nul_terminated = true;
  expect_records("names", "a\nb\0c\0d"s, {"a\nb\0"s, "c\0"s, "d\0"s});
}

TEST_F(LinesTest, GroupsOfLinesAreRecords) {
  options.lines_per_record = 3;
  const Records lines = numbered_lines(9000);
  Records groups(3000);
  for (size_t i = 0; i < lines.size(); ++i) groups[i / 3] += lines[i];
  expect_plain(groups);
  EXPECT_THAT(error_of<InputError>([&] { sample_of({write("cut", "a\nb\nc\nd\n")}, 1, 1); }),
              HasSubstr("record 2 is cut short, at 1 of 3 lines"));
}

TEST_F(LinesTest, HeadersAreCopiedAndNeverSampled) {
  const Records rows = {"1\n", "2\n", "3\n"};
  expect_records("marked", "\xEF\xBB\xBF" + joined(rows), rows, "\xEF\xBB\xBF");
  options.header = true;
  expect_records("one", "name\n" + joined(rows), rows, "name\n");
  expect_records("alone", "name", {}, "name\n");
  options.header_lines = 2;
  EXPECT_THROW(sample_of({write("short", "a\n")}, 1, 1), InputError);
  const std::string header = std::string(600'000, 'h') + "\n\n";
  expect_records("two", header + joined(rows), rows, header);
  options.header_lines.reset();
  options.header_bytes = 5;
  expect_records("bytes", "magic" + joined(rows), rows, "magic");
  EXPECT_THROW(sample_of({write("short", "mag")}, 1, 1), InputError);
}

TEST_F(LinesTest, FixedSizeRecordsNeedNoScan) {
  for (const size_t size : {1U, 3U, 4096U, 5000U}) {
    options.record_size = size;
    options.header_bytes = 7;
    Records records = numbered_lines(300);
    for (std::string& record : records) record.resize(size, '\n');
    expect_records("fixed", "header:" + joined(records), records, "header:");
    EXPECT_EQ(report.io.scan.bytes, 0U);
  }
}

TEST_F(LinesTest, ACutFixedSizeRecordIsAnError) {
  options.record_size = 3;
  for (const fs::path& input : {write("cut", "1234567"), pipe_of("1234567")}) {
    EXPECT_THAT(error_of<InputError>([&] { sample_of({input}, 1, 1); }),
                HasSubstr("record 3 is cut short, at 1 of 3 bytes"));
  }
}

TEST_F(LinesTest, ABorderMayFallAnywhereInARecord) {
  for (const size_t border : {4 * kKiB, 256 * kKiB}) {
    for (size_t before = 0; before <= 6; ++before) {
      expect_plain({std::string(border - before - 1, 'x') + "\n", "ab\n", "\n", "c\n"});
    }
  }
}

TEST_F(LinesTest, AnyFileAndSettingsAgreeWithTheModel) {
  check_property(400, [&] {
    options.block_size = uint64_t{64} << pick(0, 3) * 4;
    options.threads = pick(1U, 4U);
    options.max_gap = pick(0U, 3U);
    options.io = pick(0, 2) == 0 ? IoBackend::automatic : IoBackend::pread;
    options.strategy = pick(0, 3) == 0 ? Strategy::stream : Strategy::seek;
    options.header_lines = pick(0U, 3U);
    Records records(pick(0U, 300U));
    for (std::string& record : records) {
      // Lengths near a multiple of 64 put ends on, before and after the borders.
      const size_t length = pick(0, 2) == 0 ? pick(0U, 5U) : 64 * pick(1U, 4U) - pick(0U, 3U);
      record = std::string(length, static_cast<char>(pick(33, 60))) + "\n";
    }
    const std::string header = joined(numbered_lines(options.header_lines.value_or(0)));
    const fs::path file = write("input", header + joined(records));
    fs::remove(path("input.ladle"));
    if (pick(0, 4) == 0) index({file}, options);
    const uint64_t count = pick<uint64_t>(0, records.size() + 2);
    const auto seed = *rc::gen::arbitrary<uint64_t>();
    RC_ASSERT(sample_of({file}, count, seed) == header + expected_sample(records, count, seed));
  });
}

TEST_F(LinesTest, OneSampleInEveryConfiguration) {
  const Records lines = numbered_lines(250'000, 12);
  const fs::path file = write("input", joined(lines));
  index({file}, options);
  for (const uint64_t count : {50U, 110'000U}) {
    const std::string expected = expected_sample(lines, count, 42);
    size_t turn = 0;
    on_each_vector_target([&](const std::string& target) {
      for (unsigned choice = 0; choice < 48; ++choice) {
        // Every combination for the small sample; a rotating fifth of them for the large one.
        if (count > 50 && turn++ % 5 != 0) continue;
        options.use_index = (choice & 1) != 0;
        options.io = (choice & 2) != 0 ? IoBackend::automatic : IoBackend::pread;
        options.threads = (choice & 4) != 0 ? 1 : 3;
        options.memory = (choice & 8) != 0 ? kMiB : kGiB;
        options.generator =
            std::array{Generator::hash, Generator::sort, Generator::bucket}[choice / 16];
        ASSERT_TRUE(same_bytes(sample_of({file}, count, 42), expected)) << target << " " << choice;
        ASSERT_EQ(report.external_sort, count > 50 && options.memory == kMiB);
      }
    });
  }
}

TEST_F(LinesTest, ARankTableSpillsPastTheBudget) {
  options.block_size = 64;
  options.memory = kMiB;
  const Records lines = numbered_lines(4000, 20'000);  // Three levels of pages.
  EXPECT_TRUE(same_bytes(sample_of({write("input", joined(lines))}, 300, 1),
                         expected_sample(lines, 300, 1)));
  EXPECT_GT(report.io.scratch.bytes, 2 * kMiB);
}

}  // namespace
}  // namespace ladle::test
