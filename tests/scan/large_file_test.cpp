#include "support/fixture.hpp"
#include "support/model_parsers.hpp"
#include "support/noise.hpp"

namespace ladle::test {
namespace {

/// Files of several chunks, where threads start from guesses that these contents try to mislead.
class LargeFileTest : public Fixture {
 protected:
  LargeFileTest() { options.threads = 3; }
  std::mt19937_64 random{7};
};

TEST_F(LargeFileTest, NoQuoteShiftsARow) {
  options.header_lines = 1;
  options.delimiter = ',';
  options.verbatim = true;  // Otherwise such quotes are refused.
  std::string text;
  while (text.size() < 2 * kMiB) {
    text += noise(random, "aaaaaa,,\"\n\r", random() % 100'000) + "x\",\n";
    // A field longer than a chunk, full of what looks like rows.
    if (random() % 6 == 0) text += "\"" + noise(random, "abc,\n", 300'000) + "\"\n";
  }
  expect_records("noise.csv", "id\n" + text, model_verbatim_table(text, ',', true).value(), "id\n");
}

TEST_F(LargeFileTest, EmptyLinesMayFillWholeBlocks) {
  std::string text;
  while (text.size() < kMiB) {
    text += "{\"a\":\"" + noise(random, "ab", random() % 3000) + "\"}\n";
    text += noise(random, "\n\n\r", random() % 4 == 0 ? random() % 10'000 : 0);
  }
  expect_records("gaps.jsonl", text, model_table(text, ',', false).value());
}

TEST_F(LargeFileTest, NoQualityLineShiftsARead) {
  const std::string text = awkward_reads(random, 12'000);
  expect_records("reads.fq", text, model_fastq(text).value());
}

TEST_F(LargeFileTest, SequencesMaySpanChunks) {
  std::string text;
  for (int i = 0; i < 60; ++i) {
    text += ">s" + std::to_string(i) + " a>b\n";
    text += wrapped(noise(random, "ACGT", i % 20 == 0 ? 400'000 : random() % 9000), 63, "\n");
  }
  expect_records("genes.fa", text, model_fasta(text).value());
}

TEST_F(LargeFileTest, ErrorsDeepInAFileSayWhere) {
  std::string rows = "id,note\n";
  std::string reads;
  for (int i = 0; i < 50'000; ++i) {
    rows += "1,\"two\nlines\"\n\n";
    reads += "@r\nACGT\n+\nIIII\n";
  }
  const fs::path table =
      write("open.csv", rows + "2,\"open \"\"\n\"\"\n" + std::string(600'000, '\n'));
  const fs::path fastq = write("bad.fq", reads + "@r\nACGT\n+\nIIIII\n" + reads);
  for (const Strategy strategy : {Strategy::seek, Strategy::stream}) {
    options.strategy = strategy;
    EXPECT_THAT(error_of<InputError>([&] { sample_of({table}, 1, 1); }),
                HasSubstr("line 150,002: the quote that opens here"));
    EXPECT_THAT(error_of<InputError>([&] { sample_of({fastq}, 1, 1); }),
                HasSubstr("record 50,001 has a sequence and qualities of unequal length"));
  }
}

}  // namespace
}  // namespace ladle::test
