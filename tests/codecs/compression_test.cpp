#include "codecs/gzip/gzip.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using namespace std::string_literals;

class CompressionTest : public Fixture {
 protected:
  /// By the standard tool, or by ladle for "bgzf".
  std::string compressed(const std::string& tool, const std::string& bytes) {
    std::string result;
    if (tool == "bgzf") {
      if (!bytes.empty()) append_bgzf_blocks(bytes, result);
      append_bgzf_blocks("", result);
      return result;
    }
    write("plain", bytes);
    return shell(tool + " -c < plain").out;
  }

  std::string refusal(const std::string& content) {
    return error_of<InputError>([&] { sample_of({write("damaged", content)}, 1, 1); });
  }

  const Records tools = {"gzip", "bgzf", "zstd", "bzip2", "xz"};
  Records lines = numbered_lines(9000);
  std::string text = joined(lines);
};

TEST_F(CompressionTest, EveryCodecGivesThePlainFilesSample) {
  for (const std::string& tool : tools) {
    SCOPED_TRACE(tool);
    expect_records("whole", compressed(tool, text), lines);
    expect_records("members",
                   compressed(tool, text.substr(0, 777)) + compressed(tool, "") +
                       compressed(tool, text.substr(777)) + std::string(512, '\0'),
                   lines);
    expect_records("empty", compressed(tool, ""), {});
  }
  expect_records("mixed", compressed("bgzf", "a\n") + compressed("gzip", "b\n"), {"a\n", "b\n"});
  expect_records("skippable", "\x50\x2A\x4D\x18\x01\0\0\0x"s + compressed("zstd", "a\n"), {"a\n"});
  expect_records("wide-window", compressed("zstd --long=31", text), lines);
}

TEST_F(CompressionTest, ContentDecidesTheCodecAndTheNameTheFormat) {
  const std::string table = "id\n\"a\nb\"\n";
  expect_records("plain.csv.gz", table, {"\"a\nb\"\n"}, "id\n");
  expect_records("packed.csv", compressed("gzip", table), {"\"a\nb\"\n"}, "id\n");
  expect_records("both.CSV.ZST", compressed("zstd", table), {"\"a\nb\"\n"}, "id\n");
  options.record_size = 2;
  options.decompress = false;
  expect_records("binary", "\x1F\x8B\x08\x00"s, {"\x1F\x8B", "\x08\x00"s});
}

/// The block with a subfield of three bytes before its own, and one of none after.
std::string with_further_subfields(std::string block) {
  block.insert(kBgzfHeaderBytes, "YY\0\0"s).insert(12, "XX\3\0abc"s);
  block[10] = 6 + 11;
  const size_t size_less_one = block.size() - 1;
  block[23] = static_cast<char>(size_less_one);
  block[24] = static_cast<char>(size_less_one >> 8);
  return block;
}

TEST_F(CompressionTest, BgzfBlocksMayHaveFurtherSubfields) {
  std::string plain;
  append_bgzf_blocks("a\n", plain);
  const std::string odd = with_further_subfields(plain);
  const std::string end = compressed("bgzf", "");
  expect_records("later", plain + odd + plain + end, Records(3, "a\n"));
  expect_records("first", odd + plain + with_further_subfields(end), Records(2, "a\n"));
  EXPECT_THAT(refusal(plain + odd.substr(0, 20)), HasSubstr("truncated"));
}

TEST_F(CompressionTest, RecordsFlowFromABgzfPipeThatPauses) {
  std::string blocks;
  append_bgzf_blocks(text, blocks);
  write("blocks", blocks);
  write("end", compressed("bgzf", ""));
  // The pipe stops inside a block, and goes on only once all the records before have come out.
  for (const std::string threads : {"1", "2", "4"}) {
    const Outcome outcome = shell(
        "rm -f seen; mkfifo seen; (cat blocks end; head -c 9 end; read < seen; tail -c +10 end) |"
        "timeout 60 ladle -p 1 --threads " +
        threads + " | (head -n 9000; echo > seen; cat)");
    EXPECT_TRUE(same_bytes(outcome.out, text)) << threads;
    EXPECT_EQ(outcome.err, "");
  }
}

TEST_F(CompressionTest, SoundZstdThatCannotBeDecodedIsNotCalledCorrupt) {
  write("text", text);
  ASSERT_EQ(shell("zstd -q --train -B1000 --maxdict 4096 text -o words").status, 0);
  EXPECT_THAT(refusal(compressed("zstd -D words", text)),
              HasSubstr("its zstd data needs a dictionary; pipe it in: zstd -dc -D"));
  if (LADLE_SANITIZED) return;  // A sanitizer cannot start under such a limit.
  write("wide", compressed("zstd --long=31", text));
  EXPECT_THAT(shell("ulimit -v 1000000; ladle count wide").err, HasSubstr("needs more memory"));
}

TEST_F(CompressionTest, TheMemoryThatIsAdvisedIsEnoughForAllMates) {
  write("mate", compressed("zstd --long=25", std::string(40 * kMiB, 'a') + "\n"));
  const std::string call = "ladle -n 0 --paired mate mate -o a -o b --memory ";
  const std::string error = shell(call + "1M").err;
  const size_t advice = error.find("--memory ") + 9;
  EXPECT_EQ(shell(call + error.substr(advice, error.find(' ', advice) - advice)).err, "") << error;
}

TEST_F(CompressionTest, AGzipHeaderMayArriveInPieces) {
  // With an extra field, a name and a comment.
  const std::string member = "\x1F\x8B\x08\x1C\0\0\0\0\0\3\x04\0ab\0\0name\0comment\0"s +
                             compressed("gzip", "a\n").substr(10);
  for (size_t split = 0; split <= member.size(); ++split) {
    // The zeros move the second member across the end of the first read.
    const std::string padding(kPageSize - member.size() - split, '\0');
    EXPECT_EQ(sample_of({write("in", member + padding + member)}, 2, 1), "a\na\n") << split;
  }
}

TEST_F(CompressionTest, ATruncatedInputIsNeverAShorterPopulation) {
  for (const std::string& tool : tools) {
    const std::string whole = compressed(tool, text);
    for (size_t size = 12; size<whole.size(); size += size + 40> whole.size()
                               ? 1
                               : std::min(size, whole.size() - size - 39)) {
      ASSERT_THAT(refusal(whole.substr(0, size)), HasSubstr("truncated")) << tool << " " << size;
    }
  }
}

TEST_F(CompressionTest, ACorruptInputIsAnError) {
  for (const std::string& tool : tools) {
    const std::string whole = compressed(tool, text);
    for (size_t eighth = 1; eighth < 8; ++eighth) {
      std::string damaged = whole;
      damaged[whole.size() * eighth / 8] ^= 0x10;
      EXPECT_THAT(refusal(damaged), ::testing::ContainsRegex("checksum|truncated")) << tool;
    }
    EXPECT_THAT(refusal(whole + "some text that follows"), HasSubstr("checksum")) << tool;
  }
}

TEST_F(CompressionTest, AWindowPastTheBudgetIsRefusedWithTheRemedy) {
  options.memory = kMiB;
  ASSERT_EQ(shell("yes | head -c 40000000 | zstd --long=27 > in").status, 0);
  EXPECT_THAT(error_of<InputError>([&] { count_of({path("in")}); }), HasSubstr("--memory"));
}

TEST_F(CompressionTest, OutputOpensWithTheStandardToolsAndIgnoresThreads) {
  lines = numbered_lines(30'000);
  const fs::path file = write("in", joined(lines));
  options.seed = 1;
  for (const auto& [name, tool] : {std::pair("out.gz"s, "gzip"s),
                                   {"out.ZST", "zstd"},
                                   {"out.bz2", "bzip2"},
                                   {"out.xz", "xz"}}) {
    for (const uint64_t count : {0U, 25'000U}) {
      options.count = count;
      options.threads = 1;
      sample({file}, options, path(name));
      const std::string alone = read_file(path(name));
      options.threads = 3;
      sample({file}, options, path(name));
      EXPECT_TRUE(read_file(path(name)) == alone) << name;
      const Outcome outcome = shell(tool + " -dc < " + name);
      EXPECT_EQ(outcome.status, 0) << name << outcome.err;
      EXPECT_TRUE(same_bytes(outcome.out, expected_sample(lines, count, 1))) << name;
    }
    const Outcome full = shell("ulimit -f 1; ladle -n 2000 in -o new-" + name);
    EXPECT_THAT(full.err, HasSubstr("File too large"));
    EXPECT_FALSE(fs::exists(path("new-" + name)));
  }
}

}  // namespace
}  // namespace ladle::test
