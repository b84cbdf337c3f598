#include <random>

#include "support/fixture.hpp"
#include "support/piecewise_scan.hpp"
#include "support/property.hpp"
#include "support/streams.hpp"

namespace ladle::test {
namespace {

Parsed scan_in_pieces(const Layout& layout, const std::string& text) {
  return test::scan_in_pieces(layout, text, [] { return pick<size_t>(1, 200); });
}

std::string noise(std::mt19937_64& random, std::string_view alphabet, size_t size) {
  std::string text(size, '\0');
  for (char& byte : text) byte = alphabet[random() % alphabet.size()];
  return text;
}

std::string picked_noise(std::string_view alphabet) {
  return *rc::gen::scale(
      5, rc::gen::container<std::string>(rc::gen::elementOf(std::string(alphabet))));
}

std::string wrapped(const std::string& text, size_t width, const std::string& line_end) {
  std::string lines = text.substr(0, width) + line_end;
  for (size_t at = width; at < text.size(); at += width) lines += text.substr(at, width) + line_end;
  return lines;
}

/// Reads whose quality lines look like names, plus lines and bases; some are wrapped or empty.
std::string awkward_reads(std::mt19937_64& random, size_t count) {
  std::string text;
  for (size_t i = 0; i < count; ++i) {
    const size_t length = random() % 4 == 0 ? random() % 3 : random() % 200;
    const size_t width = random() % 5 == 0 ? 1 + random() % 40 : 1000;
    const std::string end = random() % 10 == 0 && i > 0 ? "\r\n" : "\n";
    text += "@r" + std::to_string(i) + end + wrapped(noise(random, "ACGT", length), width, end);
    text += "+" + end + wrapped(noise(random, "@@+AI", length), width, end);
    if (random() % 20 == 0) text += end;
  }
  return text;
}

TEST(Scanners, TablesAgreeWithTheModel) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(300, [] {
      Layout layout{format_of(Format::csv)};
      layout.quoted = pick(0, 4) > 0;
      const std::string text = picked_noise(pick(0, 2) == 0 ? "a,\"\n\r" : "aaaaaaaa,,\"\n") + "\n";
      RC_ASSERT(scan_in_pieces(layout, text) == model_table(text, ',', layout.quoted));
    });
  });
}

TEST(Scanners, FastaAgreesWithTheModel) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(100, [] {
      const std::string text = ">" + picked_noise("AC>\n\r");
      RC_ASSERT(scan_in_pieces({format_of(Format::fasta)}, text) == model_fasta(text));
    });
  });
}

TEST(Scanners, FastqAgreesWithTheModelEvenWhenBroken) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(300, [] {
      std::mt19937_64 random(*rc::gen::arbitrary<uint64_t>());
      std::string text = awkward_reads(random, pick(1U, 8U));
      if (pick(0, 2) == 0)
        text.replace(pick<size_t>(0, text.size() - 1), 1, noise(random, "@+A\n", pick(0U, 3U)));
      RC_ASSERT(scan_in_pieces({format_of(Format::fastq)}, text) == model_fastq(text));
    });
  });
}

/// Files of several chunks, where threads start from guesses that these contents try to mislead.
class LargeFileTest : public Fixture {
 protected:
  LargeFileTest() { options.threads = 3; }
  std::mt19937_64 random{7};
};

TEST_F(LargeFileTest, NoQuoteShiftsARow) {
  options.header_lines = 1;
  options.delimiter = ',';
  std::string text;
  while (text.size() < 2 * kMiB) {
    text += noise(random, "aaaaaa,,\"\n\r", random() % 100'000) + "x\",\n";
    // A field longer than a chunk, full of what looks like rows.
    if (random() % 6 == 0) text += "\"" + noise(random, "abc,\n", 300'000) + "\"\n";
  }
  expect_records("noise.csv", "id\n" + text, model_table(text, ',', true).value(), "id\n");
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
