// Whether an input is a table, and which of its first rows are the header.

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class TableHeadTest : public Fixture {
 protected:
  /// What a sample of no records has.
  std::string header_of(const std::string& name, const std::string& content) {
    return sample_of({write(name, content)}, 0, 1);
  }

  static std::string first_line(const std::string& text) {
    return text.substr(0, text.find('\n') + 1);
  }
};

TEST_F(TableHeadTest, AFirstRowOfTheTypesBelowIsData) {
  for (const char* table :
       {"0,kiwi\n1,apple\n2,pear\n", "u0,pos,0,1\nu0,pos,1,2\nu1,neg,2,3\n",
        "5.1,3.5,setosa\n4.9,3.0,setosa\n", "Alien,1979\nHeat,1995\nUp,2009\n",
        "1,2,3\n4,5,6\n7,8,9\n", "0,1\n1,5\n2,0\n", "7\n8\n9\n", "2024-01-01,a\n2024-01-02,b\n",
        "\"Jan 5, 2024\",a\n\"Feb 1, 2024\",b\n", "?,1.5\n3,2.5\n4,3.5\n",
        "cat,red\ndog,red\ncat,blue\ncat,red\n", "ann,true\nbob,false\ncy,true\n", "1,5;a\n2,5;b\n",
        "1,a\n"}) {
    EXPECT_EQ(header_of("a.csv", table), "") << table;
  }
}

TEST_F(TableHeadTest, WordsYearsAndColumnNumbersAreNames) {
  for (const char* table :
       {"name,city\nann,rome\nbo,oslo\n", "country,2019,2020\nfr,1.5,2.5\nde,3.5,4.5\n",
        "country,2019,2020\nfr,1500,2500\nde,3500,4500\n", "0,1,2\n0.5,0.1,0.7\n0.2,0.3,0.9\n",
        "0,1,2\n17,45,99\n20,31,8\n", ",0,1\n0,0.5,0.1\n1,0.2,0.3\n", "0,1\nann,rome\nbo,oslo\n",
        "place,1/22/20,1/23/20\na,0,1\nb,2,3\n",
        "sample,400,410,420\na,0.1,0.2,0.3\nb,0.4,0.5,0.6\n", "id,1.5\n1,2\n2,3\n",
        "Year,NA,EU\n1,2,3\n", ",0\n0,1.5\n1,2.5\n", ",0,1\n0,1,0\n1,0,1\n",
        "item,size\nshirt,M\nshoe,42\nboot,44\n", "gene,chrom\nXIST,X\nTP53,17\nEGFR,7\n",
        "lead,zinc\n<0.5,<0.1\n3,4\n5,6\n", "a,b\n",
        "name,score\nann,absent\nbob,5\ncy,absent\ndi,7\n"}) {
    EXPECT_EQ(header_of("a.csv", table), first_line(table)) << table;
  }
}

TEST_F(TableHeadTest, LabelledValuesAboveTheNamesAreTitles) {
  const std::string header = "Account:,Checking,\nPeriod:,2024-01,\n,,\nDate,Text,Sum\n";
  EXPECT_EQ(header_of("a.csv", header + joined(Records(20, "2024-01-02,rent,5\n"))), header);
}

TEST_F(TableHeadTest, ARowWithoutValuesAboveDataIsNotTakenForATitle) {
  const std::string rows = "Bob,3,4\nCarl,5,6\n";
  write("a.csv", "Alice,,\n" + rows);
  EXPECT_THAT(shell("ladle count a.csv").err, HasSubstr("--header-lines 1 for a title"));
  EXPECT_EQ(shell("ladle count a.csv --no-header; ladle count a.csv --header-lines 1").out,
            "3\n2\n");
  EXPECT_EQ(header_of("gap.csv", "Scores,,\n,,\n" + rows), "Scores,,\n,,\n");
  EXPECT_EQ(header_of("numbers.csv", "Scores,,\n1,3,4\n2,5,6\n"), "Scores,,\n");
}

TEST_F(TableHeadTest, SpanningCellsDashesAndFencesAreNoData) {
  const std::string rows = "1,ann,x,5\n2,bob,y,6\n3,cy,z,7\n";
  for (const char* header :
       {"Who,,,Value\nid,name,kind,n\n", "id,name,kind,n\n,,,-\n", "```csv\nid,name,kind,n\n"}) {
    EXPECT_EQ(sample_of({write("a.csv", header + rows + "```\n")}, 9, 1), header + rows);
  }
}

TEST_F(TableHeadTest, AFileNamedTsvMayHaveAnotherSeparator) {
  options.weight = "w";
  EXPECT_EQ(sample_of({write("a.tsv", "id;w\na;0\nb;2\n")}, 2, 1), "id;w\nb;2\n");
}

TEST_F(TableHeadTest, OneColumnMayHaveDecimalCommas) {
  options.weight = "w";
  EXPECT_EQ(sample_of({write("a.csv", "w\n0,9\n0,0\n1,5\n")}, 3, 1), "w\n0,9\n1,5\n");
}

TEST_F(TableHeadTest, ContentAloneTellsTablesFromOtherLines) {
  for (const char* lines :
       {"Dear Ann, hello\n\"Come in, she said,\nand sit down\", and so\nwe sat, and ate\n",
        "<pad>\n<s>\n</s>\nthe\n"}) {
    EXPECT_EQ(count_of({write("a.txt", lines)}).records, 4U) << lines;
  }
  EXPECT_EQ(header_of("r.txt", "x\ty\n1\t5\t6\n2\t7\t8\n3\t9\t1\n"), "x\ty\n");
  EXPECT_THAT(refusal_by_every_route("a.txt", "land,1990,2000\nA,1200,3400\nB,5000,6100\n"),
              HasSubstr("could be names or data"));
}

TEST_F(TableHeadTest, WhatStaysInDoubtIsRefusedAndAnOptionSettlesIt) {
  for (const char* table :
       {"Ann,ND,3\nBob,4.5,4\nCy,3.2,5\n", "model,10,100,1000\nA,0.1,0.2,0.3\nB,0.4,0.5,0.6\n",
        "a.jpg,dog\nb.jpg,dog\nc.jpg,cat\nd.jpg,dog\ne.jpg,dog\n", "bob,2000\nann,3500\ncy,1200\n",
        "0,1,2\n2,0,1\n1,1,0\n", "ann,NA\nbob,1\ncy,2\n"}) {
    options.header.reset();
    EXPECT_THAT(refusal_by_every_route("a.csv", table), HasSubstr("-H for names, or --no-header"))
        << table;
    options.header = true;
    EXPECT_EQ(header_of("a.csv", table), first_line(table));
    options.header = false;
    EXPECT_EQ(header_of("a.csv", table), "");
  }
}

TEST_F(TableHeadTest, UnitsAndFurtherNamesBelongToTheHeader) {
  const std::string rows = "a,1.5,20\nb,2.5,31\nc,3.5,17\n";
  for (const std::string below :
       {",m,kg\n", "name,[m],(kg)\n", "\n,mean,max\n", ",a,b\nsite,,\n"}) {
    EXPECT_EQ(header_of("a.csv", "site,depth,mass\n" + below + rows), "site,depth,mass\n" + below);
  }
  EXPECT_THAT(refusal_by_every_route("b.csv", "site,depth,mass\nz,deep,heavy\n" + rows),
              HasSubstr("--header-lines 2 for units, or --header-lines 1 for data"));
  options.verbatim = true;
  EXPECT_EQ(count_of({path("b.csv")}).records, 4U);
}

TEST_F(TableHeadTest, NamesAboveNumbersAreATableUnderAnyName) {
  for (const auto& [header, rows] : {std::pair("id,name\n", Records{"1,a\n", "2,\"b\nc\"\n"}),
                                     {"day;note\n", {"2024-01-01;a\n", "2024-01-02;b\n"}},
                                     {"Stock list\n\nitem\tcount\n", {"a\t1\n", "b\t2\n"}},
                                     {"tokens\n", {"1\n", "2\n", "3\n"}},
                                     {"who,says\n", {"a,\"b\nc\"\n", "d,e\n"}}}) {
    expect_records("a.txt", header + joined(rows), rows, header);
  }
}

TEST_F(TableHeadTest, ProseAndLogsStayLines) {
  for (const char* text : {"name,city\nann,rome\nbo,oslo\n", "Well, then.\nYes, 3\nNo, 4\n",
                           "Starting, please wait\n10:00:00,123 up\n10:00:01,456 on\n",
                           "Hello, world\nOne, two, three\nBye\n", "Chapter one\n1\n2\n3\n",
                           "apple\n1\npear\n2\n", "1,2\n\n3,4\n"}) {
    EXPECT_EQ(header_of("a.txt", text), "") << text;
    EXPECT_EQ(report.records, static_cast<uint64_t>(std::ranges::count(std::string(text), '\n')))
        << text;
  }
}

TEST_F(TableHeadTest, ANamedColumnOrTheOutputSaysThatItIsATable) {
  write("words", "name,city\nann,rome\nbo,rome\n");
  EXPECT_EQ(
      shell("cat words | ladle -n 0 -o o.csv; cat o.csv; cat words | ladle -n 1 -g city | wc -l")
          .out,
      "name,city\n2\n");
  EXPECT_EQ(shell("cp words a.csv; cat words | ladle count a.csv -").out, "4\n");
}

TEST_F(TableHeadTest, HeadersMayBeSpelledApartButNotOrderedApart) {
  const fs::path first = write("a.csv", "id,name\n1,a\n");
  EXPECT_EQ(sample_of({first, write("b.csv", "Title of b\n\n\"ID\", \"Name\"\r\n2,b\n")}, 2, 1),
            "id,name\n1,a\n2,b\n");
  for (const auto& [table, cause] : {std::pair("name,id\nb,2\n", "in the order of the columns"),
                                     {"id,title\n2,b\n", "in the names of the columns"},
                                     {"2,b\n3,c\n", "begins with data"},
                                     {"id;name\n2;b\n", "separated by ';'"}}) {
    const std::string message = error_of<InputError>([&, table = table] {
      count_of({first, write("b.csv", table)});
    });
    EXPECT_THAT(message, HasSubstr(cause));
    EXPECT_THAT(message, ::testing::Not(HasSubstr("--no-header")));
  }
  EXPECT_EQ(count_of({write("c.csv", "5,6,7\n1,1,1\n"), write("d.csv", "0,1,2\n2,0,1\n")}).records,
            4U);
}

TEST_F(TableHeadTest, TheContigsOfSeveralVcfsAreMergedInTheirOrder) {
  const auto vcf = [](const std::string& contigs) {
    return "##fileformat=VCFv4.2\n" + contigs + "#CHROM\tPOS\n";
  };
  const auto contig = [](const std::string& fields) { return "##contig=<ID=" + fields + ">\n"; };
  write("1.vcf", vcf(contig("2,length=9")) + "2\t1\n");
  write("2.vcf", vcf(contig("10") + contig("2")) + "10\t1\n");
  write("3.vcf", vcf(contig("1")) + "1\t1\n");
  const std::string all =
      vcf(contig("2,length=9") + contig("10") + contig("1")) + "2\t1\n10\t1\n1\t1\n";
  EXPECT_EQ(shell("ladle -p 1 1.vcf 2.vcf 3.vcf").out, all);
  EXPECT_EQ(shell("ladle -p 1 1.vcf <(cat 2.vcf) <(gzip < 3.vcf)").out, all);
  write("4.vcf", vcf(contig("2,length=8")));
  EXPECT_THAT(shell("ladle count 1.vcf 4.vcf").err, HasSubstr("contig '2' has another length"));
  EXPECT_THAT(shell("mkfifo p; cat 3.vcf > p & ladle -p 1 1.vcf p").err,
              HasSubstr("give it as a file"));
}

}  // namespace
}  // namespace ladle::test
