// Paragraphs, patterns, interleaved mates and escapes, whether or not an option asks for them.

#include <zlib.h>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using namespace std::string_literals;

Records numbered(size_t count, const std::function<std::string(const std::string&, size_t)>& make) {
  Records records;
  for (size_t i = 0; i < count; ++i) records.push_back(make(std::to_string(i), i));
  return records;
}

Records pairs(size_t count, const std::string& first = "/1", const std::string& second = "/2") {
  return numbered(count, [&](const std::string& id, size_t /*i*/) {
    return "@pair" + id + first + "\nACGT\nA\n+\n@III\nI\n@pair" + id + second + "\nGT\n+\n@I\n";
  });
}

class MultiLineTest : public Fixture {
 protected:
  void expect_at_any_border(const std::string& name, const Records& records,
                            const std::string& header = "") {
    Fixture::expect_at_any_border(name, header + joined(records), records, header);
  }

  /// Of a count.
  Records notes_of(const std::string& name, const std::string& content) {
    notes.clear();
    count_of({write(name, content)});
    return notes;
  }

  std::string refusal_of(const std::string& name, const std::string& content) {
    return error_of<Error>([&] { sample_of({write(name, content)}, 100, 1); });
  }
};

TEST_F(MultiLineTest, ParagraphsEndWithOneEmptyLine) {
  expect_at_any_border("a.conllu", numbered(15'000, [](const std::string& id, size_t i) {
                         return "# sent_id = " + id + "\r\n" +
                                joined(Records(i % 4, " 1\tGo\r\n")) +
                                (i % 3 == 0 ? " \t\r\n" : "\r\n");
                       }));
  options.format = Format::paragraphs;
  expect_records("a", "\n\na\nb\n\n\n\nc\n\nd\ne", {"a\nb\n\n", "c\n\n", "d\ne\n\n"});
  expect_records("b", "a\r\n\r\nb\r\n", {"a\r\n\r\n", "b\r\n\r\n"});
  expect_records("c", "a\r\n\r\nb\r", {"a\r\n\r\n", "b\r\n\r\n"});
  expect_records("d", "a\r\n\r", {"a\r\n\r\n"});
  expect_records("e", " \na\n \n\t\n\n  b\n\n ", {"a\n \n", "  b\n\n"});
  options.verbatim = true;
  expect_records("f", "a\n \nb\n\n", {"a\n \nb\n\n"});
}

TEST_F(MultiLineTest, APatternStartsRecords) {
  expect_records("a.pgn", "% x\n[Event \"1\"]\n\n1. e4\n\n[Event \"2\"]\n[EventDate]",
                 {"[Event \"1\"]\n\n1. e4\n\n", "[Event \"2\"]\n[EventDate]\n"}, "% x\n");
  // Only the very end of a line tells, so every border falls inside some match.
  options.record_start = R"(\d+ .*boom$)";
  expect_at_any_border(
      "a.log",
      numbered(9000,
               [](const std::string& id, size_t i) {
                 const std::string start =
                     id + " caf\xE9" + std::string(i % 999 == 0 ? 4000 : i % 70, '.');
                 return start + "boom\r\n" + joined(Records(i % 3, start + "boom!\r\n"));
               }),
      "Started\r\n");
}

TEST_F(MultiLineTest, APatternSeesTheFirstFourKibibytesOfALine) {
  options.record_start = "a*$|b+c";
  const auto line = [](size_t size, char byte, const char* end) {
    return std::string(size, byte) + end;
  };
  options.block_size = 64;
  expect_records("a",
                 line(4096, 'a', "\r\n") + line(4097, 'a', "\n") + line(4095, 'b', "c\n") +
                     line(4096, 'b', "c\n"),
                 {line(4096, 'a', "\r\n") + line(4097, 'a', "\n"),
                  line(4095, 'b', "c\n") + line(4096, 'b', "c\n")});
  options.record_start = "(?i)[éa].$";
  expect_records("b", "Éß\nÉßß\nAß\n", {"Éß\nÉßß\n", "Aß\n"});
}

TEST_F(MultiLineTest, APatternThatIsWrongIsAnErrorAndIsPartOfTheIndex) {
  options.record_start = "(a";
  EXPECT_THAT(refusal_of("a", "a\n"), HasSubstr("not an RE2 pattern"));
  options.record_start = "b";
  EXPECT_THAT(refusal_of("a", "a\n"), HasSubstr("no line begins with a match of 'b'"));
  EXPECT_THAT(error_of<InputError>([&] {
                count_of({write("new", "b\n"), write("old", "a\nb\n")});
              }),
              HasSubstr("through cat"));
  index({write("a", "b\nb2\n")}, options);
  options.record_start = "b$";
  EXPECT_EQ(count_of({path("a")}).records, 1U);
}

TEST_F(MultiLineTest, InterleavedMatesStayTogetherAndMustAgree) {
  options.interleaved = true;
  expect_at_any_border("a", pairs(9000));
  expect_records("b.fq", joined(pairs(9, " 1:N", " 2:N")), pairs(9, " 1:N", " 2:N"));
  const std::string single = "@z/1\nA\n+\nI\n";
  EXPECT_THAT(refusal_of("c", single + joined(pairs(3)) + single),
              HasSubstr("the names of its reads differ"));
  EXPECT_THAT(refusal_of("d", joined(pairs(3)) + single), HasSubstr("the last has no mate"));
}

TEST_F(MultiLineTest, InterleavedMatesNeedNoOption) {
  for (const Records& mates : {pairs(900), pairs(3, "", ""), pairs(3, ".1 x", ".2 x"), pairs(1)}) {
    expect_at_any_border("a.fq", mates);
  }
  EXPECT_THAT(refusal_by_every_route("a.fq", joined(pairs(9000)) + "@z/1\nA\n+\nI\n" +
                                                 joined(pairs(9)) + "@y/1\nA\n+\nI\n"),
              HasSubstr("record 9,001 is no pair"));
  const std::string read = "@a\nA\n+\nI\n";
  const std::string other = "@b\nA\n+\nI\n";
  notes.clear();
  expect_records("copies.fq", read + read + other + other, {read, read, other, other});
  options.allow = {"parted-mates"};
  EXPECT_EQ(count_of({write("b.fq", joined(pairs(900)))}).records, 1800U);
}

TEST_F(MultiLineTest, MatesAmongSingleReadsAreRefusedWhereverTheyShow) {
  const auto singles = [](const char* name) {
    return joined(numbered(30'000, [&](const std::string& id, size_t /*i*/) {
      return name + id + "\nACGT\n+\nIIII\n";
    }));
  };
  for (const Records& mates : {pairs(3), pairs(3, "", ""), pairs(3, ".1 x", ".2 x")}) {
    EXPECT_THAT(refusal_by_every_route("a.fq", singles("@r") + joined(mates) + singles("@s")),
                HasSubstr("--allow parted-mates"));
  }
  EXPECT_THAT(notes_of("a.fq", singles("@SRR1.") + singles("@same ") + singles("@r_")), IsEmpty());
}

TEST_F(MultiLineTest, AnEscapeMakesTheNextBytePlainText) {
  options.escape = '\\';
  expect_at_any_border("a.csv",
                       numbered(9000,
                                [](const std::string& id, size_t i) {
                                  return id + R"(,"said \"go\")" + "\n" +
                                         std::string(i % 40 * 2, '\\') + "\",a\\\nb\\,\\\\\n";
                                }),
                       "id,text,more\n");
  expect_records("a.tsv", "a\tb\r\n1\tx\\\r\ny\r\n2\tz\\\r\n",
                 {"1\tx\\\r\ny\r\n", "2\tz\\\r\n\r\n"}, "a\tb\r\n");
  EXPECT_THAT(refusal_of("b.csv", "a\nb\\"), HasSubstr("its last byte is an escape"));
  EXPECT_THAT(refusal_of("a.jsonl", "{}\n"), HasSubstr("has no --escape"));
  options.group_by = "b";
  sample_of({write("c.csv", "a,b\n1\\,,\"x\\\"\"\n2,x\"\n3,\\x\\\"\n4,x\n")}, 1, 1);
  EXPECT_EQ(report.sampled, 2U);
}

TEST_F(MultiLineTest, EscapesAreRefusedWhereverTheyShowButWindowsPathsAreNot) {
  const std::string plain = joined(Records(20'000, "1,\"C:\\dir\\\",D:\\\n"));
  EXPECT_THAT(notes_of("a.csv", "id,a,b\n" + plain + "2,\"{\"\"a\\\"\"b\"\"}\",\\N\n"), IsEmpty());
  for (const char* row :
       {"1,\"said \\\"go\\\"\",x\n", "1,\"5\\\"\",\"x\"\n", "1,a\\\nb,x\n", "1,a,b\\\nc\n",
        "1,a,b\\\nc\\, d\\, e\n", "1,a,\"5\\\"\nb\"\n", "1,\"a \\\",b\nc\",d\n"}) {
    EXPECT_THAT(refusal_of("a.csv", "id,a,b\n" + plain + row + plain), HasSubstr("--escape"))
        << row;
  }
  EXPECT_THAT(refusal_of("all.tsv", "a\tb\tc\n" + joined(Records(50, "1\tx\\\ny\tz\n"))),
              HasSubstr("--escape"));
  // The only one, on either side of a chunk's end.
  for (size_t padding = 256 * kKiB - 16; padding < 256 * kKiB; ++padding) {
    for (const char* field : {",\"a\\\"b\\\"\"\n", ",a\\\nb\n"}) {
      const std::string rows = joined(Records(60'000, "1,2\n"));
      const std::string filler = std::string(padding - rows.size() - 9, '7') + ",8\n";
      EXPECT_THAT(refusal_of("b.csv", "a,b\n" + filler + rows + "1" + field + rows),
                  HasSubstr("--escape"))
          << padding;
    }
  }
}

TEST_F(MultiLineTest, ACommentOverRowsOfNumbersIsTheHeader) {
  expect_records("a.csv", "# time (s), depth (m)\n0.0, 0.5\n1.0, 1.5\n",
                 {"0.0, 0.5\n", "1.0, 1.5\n"}, "# time (s), depth (m)\n");
  expect_records("b.csv", "# depth\n1.0e+00\n2.0e+00\n", {"1.0e+00\n", "2.0e+00\n"}, "# depth\n");
  expect_records("c.csv", "# by hand, in May\na,b\n1,2\n", {"1,2\n"}, "# by hand, in May\na,b\n");
  expect_records("d.csv", "# x, y\n0.5,nan\n1.5,\n", {"0.5,nan\n", "1.5,\n"}, "# x, y\n");
  options.header = true;
  expect_records("e.csv", "# light, in nm\n400,410\n1,2\n", {"1,2\n"}, "# light, in nm\n400,410\n");
  options.header.reset();
  options.weight = "time (s)";
  EXPECT_EQ(sample_of({path("a.csv")}, 1, 1), "# time (s), depth (m)\n1.0, 1.5\n");
}

TEST_F(MultiLineTest, KnownTextsAreReadByTheirRules) {
  for (const auto& [name, record] : {std::pair("a.vcf", "BEGIN:VCARD\nFN:x\nEND:VCARD\n"s),
                                     {"a", "LOCUS       X 5 bp\nORIGIN\n//\n"},
                                     {"a", "dn: cn=x\ncn: x\n\n"},
                                     {"a.srt", "1\n00:01 --> 00:02\nHello\n\n"},
                                     {"a", "\n y\n\n  0  0  0  0999 V2000\nM  END\n$$$$\n"}}) {
    expect_at_any_border(name, Records(500, record));
  }
  expect_records("b.sdf", "a\n$$$$\n\nb\n$$$$\n\n \n", {"a\n$$$$\n", "\nb\n$$$$\n"});
  expect_records("c.sdf", "a\n$$$\nM  END", {"a\n$$$\nM  END\n$$$$\n"});
  expect_records("hosts.gb", "a.gb\nb.gb\n", {"a.gb\n", "b.gb\n"});
  expect_records("found", "dn: a\ndn: b\n", {"dn: a\n", "dn: b\n"});
}

TEST_F(MultiLineTest, TextThatNoRuleIsSafeForIsRefused) {
  for (const auto& [name, text] : {std::pair("a", "<?xml version=\"1.0\"?>\n<a>\n</a>\n"),
                                   {"a.XML", "<a>1</a>\n"},
                                   {"a", "<root>\n<a>1</a>\n"},
                                   {"a", "WARC/1.0\r\nWARC-Type: warcinfo\r\n"}}) {
    EXPECT_THAT(refusal_by_every_route(name, text), HasSubstr("--record-start")) << text;
  }
  for (const char* text : {"ID   Name\n", "Dell V2000\n", "<a>1</a>\n<a>2</a>\n", "1\1a\1b\n"}) {
    EXPECT_THAT(notes_of("a", text), IsEmpty()) << text;
  }
  options.format = Format::lines;
  EXPECT_THAT(notes_of("a.xml", "<?xml\0\1\2\n"s), IsEmpty());
}

TEST_F(MultiLineTest, UnknownCompressionAndOtherBinaryDataAreRefused) {
  const auto deflated = [](const std::string& text, int level) {
    std::string bytes(compressBound(text.size()), '\0');
    uLongf size = bytes.size();
    compress2(reinterpret_cast<Bytef*>(bytes.data()), &size,
              reinterpret_cast<const Bytef*>(text.data()), text.size(), level);
    return bytes.substr(0, size);
  };
  const std::string text = joined(numbered_lines(9000));
  for (const int level : {0, 1, 3, 6, 9}) {
    for (const std::string& plain : {text, "a\n"s})
      EXPECT_THAT(refusal_of("a.csv", deflated(plain, level)), HasSubstr("zlib data")) << level;
  }
  const std::string noise = deflated(text, 6).substr(9);
  EXPECT_THAT(refusal_of("a.csv.br", noise), HasSubstr("'brotli -dc < FILE | ladle'"));
  EXPECT_THAT(refusal_of("a", "\x02\x21\x4C\x18" + noise), HasSubstr("'lz4 -dc < FILE | ladle'"));
  EXPECT_THAT(refusal_of("a.dat", noise), HasSubstr("--record-size"));
  EXPECT_THAT(notes_of("hosts.com.br", "x^2 + caf\xE9\n"), IsEmpty());
  EXPECT_THAT(notes_of("a.log", "\x1B[1mbold\x1B[0m\a\n"), IsEmpty());
}

}  // namespace
}  // namespace ladle::test
