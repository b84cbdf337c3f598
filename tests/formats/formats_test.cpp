#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using namespace std::string_literals;

const Records kRows = {"1,apple\n", "2,pear\n", "3,plum\n", "4,fig\n"};
const std::string kHeader = "id,name\n";
const Records kReads = {"@a\nACGT\n+\n@III\n", "@b\n\n+\n\n", "@c 1\nAC\n+c 1\n+I\n"};

class FormatsTest : public Fixture {
 protected:
  /// `note` is the one note expected, if any.
  void expect_table(const std::string& name, const std::string& header, const Records& rows,
                    const std::string& note = "") {
    expect_records(name, header + joined(rows), rows, header);
    expect_note(name, note);
  }

  void expect_note(const std::string& name, const std::string& note) {
    notes.clear();
    fs::remove(path(name + ".ladle"));
    sample_of({path(name)}, Count::parse("100%"), 1);
    if (note.empty()) {
      EXPECT_THAT(notes, IsEmpty()) << name;
    } else {
      EXPECT_THAT(notes, ElementsAre(HasSubstr(note))) << name;
    }
  }

  std::string refusal(const std::string& name, const std::string& content) {
    return error_of<InputError>([&] { sample_of({write(name, content)}, 1, 1); });
  }
};

std::string widened(std::u32string_view text, size_t width, bool big_endian) {
  std::string bytes;
  const auto put = [&](uint32_t unit) {
    for (size_t i = 0; i < width; ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? width - 1 - i : i));
    }
  };
  for (const uint32_t code : text) {
    if (width == 2 && code > 0xFFFF) put(0xD7C0 + (code >> 10));
    put(width == 2 && code > 0xFFFF ? 0xDC00 + (code & 0x3FF) : code);
  }
  return bytes;
}

TEST_F(FormatsTest, CsvAsPeopleSaveIt) {
  expect_table("plain.csv", kHeader, kRows);
  expect_table("LOUD.CSV", kHeader, kRows);
  expect_table("header-only.csv", kHeader, {});
  expect_table("marked.csv", "\xEF\xBB\xBF\"id\",name\n", kRows);
  expect_table("code-page.csv", kHeader, {"1,\xE6\xF8\xE5\n", "2,\x80\n"});
  expect_table("mac.csv", "id,name\r", {"1,a\r", "2,b\r"});
  expect_table("mac-cell.csv", "\"id\",name\r", {"1,\"a\nb\"\r", "2,b\r"});
  expect_table("cells.csv", "id,\"two\r\nlines\"\r\n",
               {"1,\"a\nb\"\r\n", "2,\"\"\"x\"\"\r\n\r\n\"\r\n"});
  expect_table("inches.csv", kHeader, {"1,3\" nail\n", "2,\"a\nb\"\n", "3,9\" nail\n"});
  expect_table("one-column.csv", "name\n", {"a\n", "\"b,\nc\"\n", "\"\"\n"});
  expect_records("gaps.csv", kHeader + "\n1,a\n\r\n\n2,b\n\n", {"1,a\n", "2,b\n"}, kHeader);
  expect_records("open-end.csv", "id,name\r\n1,\"a\"", {"1,\"a\"\r\n"}, "id,name\r\n");
}

TEST_F(FormatsTest, TheSeparatorIsSniffed) {
  expect_table("semicolon.csv", "price;name\n", {"1,5;\"a\nb\"\n", "2,5;c\n", "3,5;d\n"});
  expect_table("pipes.csv", "id|name\n", {"1|\"a\nb\"\n", "2|c,d\n"});
  expect_table("tabs.csv", "id\tname\n", {"1\t\"a\nb\"\n", "2\tc\n"});
  expect_table("tags.csv", "id,tags\n", {"1,a;b\n", "2,c;\"d\n", "3,e;f\n"});
  options.delimiter = ':';
  expect_table("colons.txt", "id:name\n", {"1:\"a\nb\"\n", "2:c\n"});
}

TEST_F(FormatsTest, WhatStandsAboveTheHeaderStaysWithIt) {
  for (const char* above : {"Fruit\n", "Fruit\n\n", "Fruit,\n,\n", "Fruit, 2024\n\n", "\n\n",
                            "# made by \"us\n# a,b\n", "sep=,\n"}) {
    SCOPED_TRACE(above);
    expect_table("title.csv", above + kHeader, kRows, "of titles, comments or units");
  }
  expect_table("years.csv", "Harvest\n\nfruit,2023,2024\n", {"fig,1,2\n", "plum,3,4\n"},
               "2 lines of titles");
  expect_table("sep.csv", "sep=;\nid,x;name\n", {"1,2;\"a\nb\"\n"}, "1 line of titles");
  expect_table("hash.tsv", "#chrom\tstart\n", {"a\t1\n", "b\t2\n"});
  expect_table("calls.tsv", "##v4\n#chrom\tstart\n", {"a\t1\n", "b\t2\n"}, "1 line of titles");
  expect_table("close.csv", "Harvest report\nfruit,2023,2024\n", {"fig,1,2\n", "plum,3,4\n"},
               "1 line of titles");
  expect_table("prose.csv", "#made by us, v2\nname,city\n", {"a,b\n", "c,d\n"}, "1 line of titles");
  expect_table("hashes.csv", "#id,colour\n", {"#0,red\n", "#1,blue\n"});
  expect_table("single.csv", "genres\n", {"a|b\n", "c|d\n", "e|f\n"}, "columns");
  expect_table("unnamed.csv", ",name\n", kRows);
}

TEST_F(FormatsTest, AnOddRowIsCopiedWithANote) {
  expect_table("ragged.csv", kHeader, {"1,a\n", "2,b,c\n", "3\n", "4,d\n"}, "row 2 has 3 columns");
  expect_table("open.jsonl", "", {"{}\n", "{\"a\":{}\n"}, "row 2 is not JSON");
}

TEST_F(FormatsTest, TsvQuotesAreTextUnlessASpreadsheetWroteThem) {
  expect_table("lone.tsv", "id\ttitle\n", {"1\t\"Open\n", "2\tShut\n"});
  expect_table("two.tsv", "id\ttitle\n", {"1\t\"Open\n", "2\tShut\"\n"});
  expect_table("speech.tsv", "id\ttitle\n", {"1\t\"Go\" he said\n", "2\t\"No\n", "3\tx\n"});
  const std::string filler = "2\t" + std::string(30'000, 'x') + "\n";
  expect_table(
      "late.tsv", "id\ttitle\n",
      {"1\t\"Hi\"\n", "1\ta\n", "1\tb\n", filler, filler, filler, "3\t\"Open\n", "4\t\"x\"\n"});
  expect_table("sheet.tsv", "id\tnote\tsize\n", {"1\t\"a\nb\"\t5\n", "2\tc\t6\n"});
}

TEST_F(FormatsTest, WideTextBecomesUtf8) {
  std::u32string text = U"\uFEFFid,name\n";
  Records rows;
  for (int i = 0; i < 20'000; ++i) {  // Surrogate pairs fall on the borders of the buffers.
    text += U"1,plum \u00E9\U0001F944\n";
    rows.emplace_back("1,plum \xC3\xA9\xF0\x9F\xA5\x84\n");
  }
  for (const size_t width : {2U, 4U}) {
    for (const bool big_endian : {false, true}) {
      expect_records("wide.csv", widened(text, width, big_endian), rows, kHeader);
      expect_note("wide.csv", "converted to UTF-8");
    }
  }
  EXPECT_THAT(refusal("unmarked.csv", widened(U"ab\ncd\n", 2, false)), HasSubstr("iconv"));
  EXPECT_THAT(refusal("odd", widened(text, 2, false) + "x"), HasSubstr("truncated"));
  EXPECT_THAT(refusal("lone", "\xFF\xFE\x00\xDC\n\0"s), HasSubstr("byte 2 is not valid UTF-16LE"));
}

TEST_F(FormatsTest, JsonLinesAreRecordsAndADocumentIsNot) {
  const Records objects = {"{\"a\":[1]}\n", "{\"a\":\"\\\"{\"}\n", "[]\n"};
  expect_records("gaps.jsonl", "\n" + objects[0] + "\r\n" + objects[1] + objects[2] + "\n",
                 objects);
  expect_records("lines.json", joined(objects), objects);
  expect_records("one.json", "{\"a\":1}", {"{\"a\":1}\n"});
  for (const char* document : {"{\n \"a\": 1\n}", "{\"rows\":[1,2]}\n"}) {
    EXPECT_THAT(refusal("whole.json", document), HasSubstr("single JSON document")) << document;
  }
  EXPECT_THAT(refusal("no-suffix", "{\n \"a\":1\n}\n"), HasSubstr("single JSON document"));
}

TEST_F(FormatsTest, ReadsAndSequences) {
  expect_table("reads.FQ", "", kReads);
  expect_table("reads", "", kReads);
  expect_table("wrapped", "", {"@a\nACGT\nAC\n+\nIIII\n@I\n", "@b\nAA\nC\n+\n+II\n"});
  expect_records("open-end.fq", "@a\r\nAC\r\n+\r\nII", {"@a\r\nAC\r\n+\r\nII\r\n"});
  expect_records("empty-last.fq", "@a\n\n+\n", {"@a\n\n+\n\n"});
  expect_table("genes.fa", "; from a lab\n\n", {">a x>y\nACGT\nAC\n\n", ">empty\n", ">c\nGG\n"});
  expect_table("genes", "", {">a\nacgtn\n", ">b\nACGT\n"});
  expect_table("protein", "", {">a\nMKVLAAGIVGLLLAQ*\n"});

  EXPECT_THAT(refusal("cut.fq", kReads[0] + "@b\nACGT\n+\nII"), HasSubstr("record 2 is cut short"));
  EXPECT_THAT(refusal("no-plus.fq", "@a\nAC\n@b\nAC\n"), HasSubstr("record 1 has no '+' line"));
  EXPECT_THAT(refusal("text.fa", "hello\n>a\nAC\n"), HasSubstr("line 1"));
  options.lines_per_record = 8;
  expect_table("interleaved.fq", "", {kReads[0] + kReads[1], kReads[2] + kReads[0]});
}

TEST_F(FormatsTest, TextThatOnlyResemblesAFormatIsLines) {
  expect_table("mail", "", {"> coming?\n", "Yes\n", "> good\n", "Bye\n"});
  expect_table("mentions", "", {"@ann\n", "hello\n", "+1\n", "hello\n"});
  expect_table("genes", "", {"PAR1\n", "BZh9\n"});
  expect_table(
      "log", "",
      {"[info] 10:00:00,123 up\n", "[info] 10:00:01,456 on\n", "[warn] 10:00:02,789 off\n"});
}

TEST_F(FormatsTest, ContainersAreRefusedByName) {
  EXPECT_THAT(refusal("a", "PAR1\x15\x04"), HasSubstr("Parquet"));
  EXPECT_THAT(refusal("a.xlsx", "PK\x03\x04...."), HasSubstr("xlsx"));
  EXPECT_THAT(refusal("a.csv", "PK\x03\x04...."), HasSubstr("unzip -p"));
  EXPECT_THAT(refusal("a", "\xFF\xFF\xFF\xFF\x78\0\0\0\x10"s), HasSubstr("Arrow"));
  EXPECT_THAT(refusal("a.csv", "\n<!DOCTYPE html>\n<html>"), HasSubstr("a web page"));
  for (const char* name : {"a.jsonl", "a.parquet", "a.csv.gz", "a"}) {
    EXPECT_THAT(refusal(name, "version https://git-lfs.github.com/spec/v1\noid sha256:0\n"),
                HasSubstr("git lfs pull"));
  }
  options.record_size = 4;
  EXPECT_THAT(refusal("a.npy", "\x93NUMPY.."), HasSubstr("drop --record-size"));
  const Outcome outcome = shell(R"(printf 'BAM\1....' | gzip > b; ladle count b
                                    gzip < b | ladle count)");
  EXPECT_THAT(outcome.err, ::testing::ContainsRegex("BAM.*compressed twice"));
  EXPECT_EQ(outcome.out, "");
}

}  // namespace
}  // namespace ladle::test
