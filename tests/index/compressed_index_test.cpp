#include <fstream>
#include <random>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class CompressedIndexTest : public Fixture {
 protected:
  CompressedIndexTest() {
    std::mt19937_64 random(1);
    for (std::string& line : lines) {
      line.resize(random() % 200);
      for (char& byte : line) byte = "ACGT"[random() % 4];
      line += '\n';
    }
    write("in", joined(lines));
  }

  fs::path indexed(const std::string& script) {
    EXPECT_EQ(shell(script).status, 0);
    fs::path file = path(script.substr(script.rfind(' ') + 1));
    index({file}, options);
    check_index({file}, options);
    return file;
  }

  Records lines = Records(120'000);
};

TEST_F(CompressedIndexTest, OnlyTheSpansOfSelectedRecordsAreDecoded) {
  for (const char* script :
       {"gzip -1 < in > one.gz",
        "(head -c 5000000 in | gzip -1; tail -c +5000001 in | gzip -1) > two.gz",
        "ladle -n 100% in -o own.gz", "ladle -n 100% in -o own.zst"}) {
    SCOPED_TRACE(script);
    const fs::path file = indexed(script);
    EXPECT_LE(fs::file_size(file.native() + ".ladle"), fs::file_size(file) * 3 / 100);
    EXPECT_EQ(sample_of({file}, 2, 1), expected_sample(lines, 2, 1));
    EXPECT_LT(report.io.decoded_bytes, fs::file_size(path("in")) / 2);
    EXPECT_LT(report.io.fetch.bytes, fs::file_size(file) / 2);
    // At the least budget a span outgrows a batch.
    for (const auto& [memory, threads] : {std::pair(kGiB, 3U), {kMiB, 3U}, {kGiB, 1U}}) {
      for (const uint64_t count : {100U, 100'000U}) {
        options.memory = memory;
        options.threads = threads;
        EXPECT_TRUE(same_bytes(sample_of({file}, count, 2), expected_sample(lines, count, 2)));
        EXPECT_EQ(report.io.scan.bytes, 0U);
        EXPECT_LT(report.io.decoded_bytes, fs::file_size(path("in")) * 11 / 10);
      }
    }
  }
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(CompressedIndexTest, SpacingTradesSizeForDecoding) {
  options.restart_spacing = 1;  // At every deflate block, whatever bit it starts on.
  const fs::path file = indexed("gzip -1 < in > in.gz");
  EXPECT_GT(fs::file_size(path("in.gz.ladle")), fs::file_size(file) / 20);
  EXPECT_EQ(sample_of({file}, 20, 3), expected_sample(lines, 20, 3));
  EXPECT_LT(report.io.decoded_bytes, 4 * kMiB);
  EXPECT_TRUE(same_bytes(sample_of({file}, 2000, 3), expected_sample(lines, 2000, 3)));
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(CompressedIndexTest, WhatCannotSeekKeepsItsCountAndSaysHowToRecompress) {
  for (const char* script :
       {"zstd < in > in.zst", "head -9000 in | bzip2 > in.bz2", "head -9000 in | xz -0 > in.xz"}) {
    notes.clear();
    const fs::path file = indexed(script);
    EXPECT_THAT(notes, ElementsAre(HasSubstr("ladle -n 100%")));
    const Report counted = count_of({file});
    EXPECT_EQ(counted.io.scan.bytes, 0U);
    lines.resize(counted.records);
    EXPECT_EQ(sample_of({file}, Count::parse("1%"), 4),
              expected_sample(lines, lines.size() / 100, 4));
    EXPECT_EQ(report.io.scan.bytes, fs::file_size(file));
  }
}

TEST_F(CompressedIndexTest, ThePlanPredictsWholeSpans) {
  const fs::path file = indexed("ladle -n 100% in -o own.zst");
  sample_of({file}, 1, 1);
  const std::string plan = explain({file}, options);
  const double predicted = std::stod(plan.substr(plan.find("about ") + 6));
  EXPECT_NEAR(predicted / static_cast<double>(report.io.fetch.needed_blocks), 1, 0.2);
}

TEST_F(CompressedIndexTest, ASampleCanSaveTheIndex) {
  shell("gzip -1 in");
  options.save_index = true;
  EXPECT_EQ(sample_of({path("in.gz")}, 10, 5), expected_sample(lines, 10, 5));
  EXPECT_EQ(sample_of({path("in.gz")}, 10, 5), expected_sample(lines, 10, 5));
  EXPECT_EQ(report.io.scan.bytes, 0U);
}

TEST_F(CompressedIndexTest, DamageToTheIndexOrTheFileGivesNoWrongSample) {
  lines.resize(5000);
  options.restart_spacing = 1;
  const fs::path file = indexed("head -5000 in | gzip -1 > in.gz");
  const std::string good = read_file(path("in.gz.ladle"));
  for (size_t at = 0; at < good.size(); at += at + 800 < good.size() ? 499U : 7U) {
    std::string flipped = good;
    flipped[at] ^= 4;
    write("in.gz.ladle", flipped);
    ASSERT_EQ(sample_of({file}, 200, 6), expected_sample(lines, 200, 6)) << at;
    ASSERT_THROW(check_index({file}, options), InputError) << at;
  }

  write("in.gz.ladle", good);
  const auto time = fs::last_write_time(file);
  std::fstream(file, std::ios::in | std::ios::out)
          .seekp(static_cast<std::streamoff>(fs::file_size(file) * 3 / 4))
      << "xx";
  fs::last_write_time(file, time);
  EXPECT_THAT(error_of<InputError>([&] { sample_of({file}, 200, 6); }), HasSubstr("checksum"));
}

}  // namespace
}  // namespace ladle::test
