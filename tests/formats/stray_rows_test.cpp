// Lines among the records that are no records: empty rows, headers, totals and comments.

#include "base/units.hpp"
#include "support/fixture.hpp"
#include "support/streams.hpp"

namespace ladle::test {
namespace {

const std::string kStrayRowsHeader = "user,label,tokens\n";
const std::string kVcfHeader = "##fileformat=VCFv4.2\n##contig=<ID=1,length=9>\n#CHROM\tPOS\tID\n";

/// Some begin as the header, an empty row or a row of totals does.
Records table_rows(size_t count) {
  Records rows;
  for (size_t i = 0; i < count; ++i) {
    const std::string user = std::array{"user", "u", "", "total", " "}[i % 5] + std::to_string(i);
    rows.push_back(i % 7 == 6 ? ",," + std::to_string(i) + "\n"
                              : user + ",x," + std::to_string(i % 9) + "\n");
  }
  return rows;
}

/// After every few records comes one of `strays`.
std::string with_strays(const Records& records, const Records& strays) {
  std::string text;
  for (size_t i = 0; i < records.size(); ++i) {
    text += records[i] + (i % 3 == 2 ? strays[i / 3 % strays.size()] : "");
  }
  return text;
}

using StrayRowsTest = Fixture;

TEST_F(StrayRowsTest, EmptyRowsAndTheHeaderAgainAreNoRecords) {
  const Records rows = table_rows(24'000);
  const Records strays = {",,\n",
                          " \n",
                          kStrayRowsHeader,
                          " , ,\t\r\n",
                          "\xEF\xBB\xBF" + kStrayRowsHeader,
                          "\"User\", \"LABEL\", tokens\r\n",
                          "\n,,\n\n"};
  expect_at_any_border("a.csv", kStrayRowsHeader + with_strays(rows, strays) + ",,", rows,
                       kStrayRowsHeader);
  options.verbatim = true;
  expect_records("b.csv", kStrayRowsHeader + ",,\n\n" + kStrayRowsHeader,
                 {",,\n", kStrayRowsHeader}, kStrayRowsHeader);
}

TEST_F(StrayRowsTest, TheyAreJudgedAcrossTheEndOfAChunk) {
  options.format = Format::csv;
  for (const std::string& end : {kStrayRowsHeader + "a,b,1\n", std::string(" ,, \n"),
                                 std::string("Grand Total,,9\n,,\n,,\n")}) {
    for (size_t before = 0; before < end.size(); ++before) {
      const std::string rows = joined(Records(40'000, "a,b,1\n"));
      const std::string filler =
          std::string(256 * kKiB - before - kStrayRowsHeader.size() - rows.size() - 5, 'a') +
          ",b,1\n";
      const std::string text = kStrayRowsHeader + rows + filler + end;
      const uint64_t records = end.ends_with("1\n") ? 40'002 : 40'001;
      for (const fs::path& input : {write("a", text), pipe_of(text)}) {
        sample_of({input}, 1, 1);
        EXPECT_EQ(report.records, records) << end << before;
      }
    }
  }
}

TEST_F(StrayRowsTest, TitlesAndUnitsOfAJoinedFileAreNoRecords) {
  const std::string header = "Depth survey\n\nsite,depth,mass\n,m,kg\n";
  const Records rows = {"a,1.5,20\n", "b,2.5,31\n", "c,3.5,17\n"};
  Records twice = rows;
  twice.insert(twice.end(), rows.begin(), rows.end());
  expect_records("a.csv", header + joined(rows) + header + joined(rows), twice, header);
  EXPECT_EQ(shell("ladle -n 1 -w mass a.csv | wc -l").out, "5\n");
}

TEST_F(StrayRowsTest, AJoinedFileWithItsColumnsInAnotherOrderIsRefused) {
  const std::string first = kStrayRowsHeader + joined(table_rows(500));
  EXPECT_THAT(refusal_by_every_route("a.csv", first + "\"Label\",user,tokens\r\nx,u,1\n"),
              HasSubstr("line 502: the header comes again with its columns in another order"));
  const Records alike = {"a,b,1\n", "label,user,2\n", "tokens,label,label\n", "c,d,3\n"};
  expect_records("alike.csv", kStrayRowsHeader + joined(alike), alike, kStrayRowsHeader);
}

TEST_F(StrayRowsTest, ARowThatEqualsAHeaderOfDataIsARecord) {
  expect_records("numbers.csv", "n\n1\nn\n2\n", {"1\n", "2\n"}, "n\n");
  EXPECT_THAT(refusal_by_every_route("words.csv", "word\nthe\nword\n"),
              HasSubstr("line 3: the name of its only column"));
  options.header = true;
  expect_records("said.csv", "1,2\n3,4\n1,2\n", {"3,4\n", "1,2\n"}, "1,2\n");
}

TEST_F(StrayRowsTest, ALastRowOfTotalsIsNoRecord) {
  const Records many(3000, "a,b,5\n");
  for (const char* totals : {"Grand Total,,15000\n", "TOTAL:,,15000\n,,\n\n",
                             "Total,all,\"15,000\"", ",Total,15000\r\n"}) {
    expect_at_any_border("a.csv", kStrayRowsHeader + joined(many) + totals, many, kStrayRowsHeader);
  }
  const std::string firms = "firm,staff\n";
  expect_records("sum.csv", firms + "Shell,9\nEni,3\nTotal,12\n", {"Shell,9\n", "Eni,3\n"}, firms);
  expect_records("joined.csv", firms + "Eni,3\nTotals,3\n" + firms + "BP,4\n",
                 {"Eni,3\n", "BP,4\n"}, firms);
}

TEST_F(StrayRowsTest, ACompanyOrACategoryNamedTotalIsARecord) {
  for (const Records& rows :
       {Records{"Shell,9\n", "Total,7\n", "Eni,3\n"},
        {"Shell,9\n", "Eni,3\n", "Total,70\n"},
        {"Men,1\n", "Women,1\n", "Total,2\n", "Men,0\n", "Women,0\n", "Total,2\n"}}) {
    expect_records("a.csv", "name,count\n" + joined(rows), rows, "name,count\n");
  }
}

TEST_F(StrayRowsTest, OneSumByChanceMakesNoTotals) {
  for (const char* table : {"firm,land,sales,rank\nShell,UK,380,1\nBP,UK,240,2\nTotal,FR,260,3\n",
                            "function,arity,calls\nmin,1,30\nmax,1,20\nsum,2,75\n"}) {
    EXPECT_EQ(count_of({write("a.csv", table)}).records, 3U) << table;
  }
  const std::string firms = "firm,land,staff\n" + joined(Records(9000, "a,UK,5\n"));
  EXPECT_EQ(count_of({write("a.csv", firms + "Total,France,184000\n")}).records, 9001U);
}

TEST_F(StrayRowsTest, TotalsHaveManySpellings) {
  for (const std::string label : {"Gesamtergebnis", "Total général", "合計", "All"}) {
    EXPECT_EQ(count_of({write("a.csv", "n;q\na;10\nb;20\nc;?\nd;5\n" + label + ";35\n")}).records,
              4U)
        << label;
  }
}

TEST_F(StrayRowsTest, TotalsAboveAFooterAreRefused) {
  const std::string rows = "item,amount\n" + joined(Records(9000, "x,10\n")) + "Total,90000\n";
  for (const char* footer : {"Average,10\n", ",\nSource: ERP,\n"}) {
    EXPECT_THAT(refusal_by_every_route("a.csv", rows + footer),
                HasSubstr("line 9,002: a row of totals"));
  }
}

TEST_F(StrayRowsTest, ARowMayBeginWithAnyNumberOfSpaces) {
  EXPECT_EQ(
      count_of({write("a.csv", "a,b\nx,1\ny,2\n" + std::string(70'000, ' ') + "z,3\n")}).records,
      3U);
}

TEST_F(StrayRowsTest, SkippingEveryLineIsAnError) {
  write("a.jsonl", "{\"a\":1},\n{\"a\":2},\n");
  EXPECT_THAT(shell("ladle count --skip-bad a.jsonl").err, HasSubstr("all its lines are bad"));
}

TEST_F(StrayRowsTest, AStrayRowAmongScreenedOnesIsFound) {
  const Records rows(3000, "17,a,5\n");
  on_each_vector_target([&](const std::string& target) {
    for (const char* stray : {"ID,x,n\n", "\xEF\xBB\xBFid,x,n\n", "\"id\",x,n\n", ",,\n", " \n"}) {
      const std::string table = "id,x,n\n" + joined(rows) + stray + joined(rows);
      EXPECT_EQ(count_of({write("a.csv", table)}).records, 6000U) << target << ": " << stray;
    }
  });
}

TEST_F(StrayRowsTest, AStrayQuoteThatJoinsRowsIsRefused) {
  const std::string rows = joined(Records(70'000, "1,a\n"));
  for (const char* closing : {"3,\"c\"\n", "3,5\" disk\n"}) {
    EXPECT_THAT(
        refusal_by_every_route("a.csv", "id,t\n" + rows + "1,\"open\n2,b\n" + closing + rows),
        HasSubstr("line 70,002: the quote that opens here joins"));
  }
  expect_at_any_border("b.csv", "id,t\n1,\"a\nb\"  \n\"c\nd\" ,2\n",
                       {"1,\"a\nb\"  \n", "\"c\nd\" ,2\n"}, "id,t\n");
}

TEST_F(StrayRowsTest, AQuoteOpensAfterTheSpaceThatFollowsEachSeparator) {
  const Records rows(900, "1, \"x,\ny\", a\n");
  expect_at_any_border("a.csv", "id, note, g\n" + joined(rows), rows, "id, note, g\n");
  EXPECT_EQ(shell("echo '2, z, a' >> a.csv; ladle -n 1 -g g a.csv | grep -c ', a$'").out, "1\n");
}

TEST_F(StrayRowsTest, CommentsAndFencesAroundJsonAreNoRecords) {
  Records objects;
  for (int i = 0; i < 30'000; ++i) objects.push_back("{\"a\":" + std::to_string(i) + "}\n");
  const std::string text =
      "```json\n" + with_strays(objects, {" \n", "# note\n", "// {\n", "\t\r\n"}) + "```";
  expect_at_any_border("a.jsonl", text, objects);
  expect_records("unnamed", text, objects);
  expect_records("mixed.log", "{\"a\":1}\nTraceback\n", {"{\"a\":1}\n", "Traceback\n"});
}

TEST_F(StrayRowsTest, ALineThatIsCutOrIsNotJsonIsRefusedOrSkipped) {
  const Records objects(32'767, "{\"a\":1}\n");  // The next line lies across the end of a chunk.
  for (const std::string bad :
       {"{\"a\":\"cut short", "{\"a\":{\"b\":1}", "{\"a\":[1,2,3],\n", "Here is the data:\n"}) {
    options.skip_bad = false;
    EXPECT_THAT(refusal_by_every_route("a.jsonl", joined(objects) + bad),
                ::testing::ContainsRegex("line 32,768.*--skip-bad"))
        << bad;
    options.skip_bad = true;
    for (const Strategy strategy : {Strategy::seek, Strategy::stream}) {
      options.strategy = strategy;
      EXPECT_TRUE(same_bytes(sample_of({path("a.jsonl")}, 40'000, 1), joined(objects))) << bad;
    }
    EXPECT_EQ(count_of({path("a.jsonl.gz")}).records, objects.size()) << bad;
    options.strategy = Strategy::automatic;
  }
  options.skip_bad = false;
  const std::string long_line = "{\"a\":{\"b\":\"" + std::string(3 * kMiB, 'x') + "\"}";
  EXPECT_THAT(refusal_by_every_route("long.jsonl", "{}\n" + long_line), HasSubstr("line 2"));
  EXPECT_EQ(count_of({write("whole.jsonl", "{}\n" + long_line + "}")}).records, 2U);
  EXPECT_THAT(shell("printf '{\"a\":1}\\n{\"a\":' | ladle count").err, HasSubstr("--skip-bad"));
  EXPECT_EQ(shell("ladle index --skip-bad whole.jsonl").status, 2);
}

TEST_F(StrayRowsTest, AHeaderAmongVariantsOrAlignmentsMustAgreeWithTheFirst) {
  const Records variants(40'000, "1\t5\t.\n");
  expect_at_any_border("a.vcf",
                       kVcfHeader + with_strays(variants, {kVcfHeader, "##fileDate=1\n", " \n"}),
                       variants, kVcfHeader);
  EXPECT_THAT(
      refusal_by_every_route("b.vcf", kVcfHeader + joined(variants) + "#CHROM\tPOS\tID\tme\n"),
      HasSubstr("line 40,004: another header"));
  const std::string header = "@PG\tID:x\n@SQ\tSN:c\tLN:9\n";
  const std::string read = "r\t0\tc\t1\t9\t1M\t*\t0\t0\tA\tI\n";
  expect_records("joined", header + read + "@PG\tID:y\n" + header + read, {read, read}, header);
  EXPECT_THAT(refusal_by_every_route("c.sam", header + read + "@SQ\tSN:d\tLN:9\n"),
              HasSubstr("another header"));
}

TEST_F(StrayRowsTest, BedHasNamesAndBrowserLinesAnywhere) {
  const std::string names = "chrom\tstart\tend\n";
  const Records regions(9000, "chr1\t1\t9\n");
  expect_at_any_border(
      "a.bed", names + with_strays(regions, {"track name=b\n", names, "browser hide all\n"}),
      regions, names);
}

TEST_F(StrayRowsTest, ALogThatNamesItsFieldsHasThemAsItsHeader) {
  const std::string header = "#Version: 1.0\n#Fields: time status\n";
  const Records entries = {"10:00 200\n", "10:01 404\n", "10:02 200\n"};
  expect_records("w.log", header + with_strays(entries, {"#Date: today\n" + header}), entries,
                 header);
  EXPECT_EQ(shell("ladle -n 1 -g status w.log | wc -l").out, "4\n");
  EXPECT_THAT(refusal_by_every_route("x.log", header + "1 2\n#Fields: status\n"),
              HasSubstr("another header"));
  EXPECT_EQ(shell("printf '#fields\\tts\\tid\\n#types\\ta\\tb\\n1\\tx\\n2\\tx\\n#close\\n' | ladle "
                  "-n 1 -g id | wc -l")
                .out,
            "3\n");
}

TEST_F(StrayRowsTest, AProbeTakesNoneOfThem) {
  write("a.tsv", "a\tb\n" + with_strays(Records(90'000, "1\t2\n"), {"\t\n", "a\tb\n"}));
  EXPECT_EQ(
      shell("ladle --probe -n 50 --block-size 256 -s 1 a.tsv | tail -n +2 | uniq -c | xargs").out,
      "50 1 2\n");
}

}  // namespace
}  // namespace ladle::test
