#include <nlohmann/json.hpp>

#include "support/property.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

class ConversionTest : public TableFixture {
 protected:
  /// All rows of `input`, as a file named `output` holds them.
  std::string converted(const std::string& input, const std::string& output,
                        const std::string& more = "") const {
    return printed_by("ladle -p 1 " + more + " " + input + " -o " + output + "; cat " + output);
  }
};

TEST_F(ConversionTest, AnyTextSurvivesEveryChainOfFormats) {
  const Records pieces = {"a", ",", "\"", "\n", "\r", "\t", "\\d", " ", "é", "7", "\x01", ";", "{"};
  Records suffixes = {"csv", "tsv", "jsonl"};
  if (LADLE_HAS_PARQUET) suffixes.emplace_back("parquet");
  check_property(40, [&] {
    std::string lines;
    for (int id = 0, rows = pick(2, 30); id < rows; ++id) {
      nlohmann::ordered_json row = {{"id", id}};
      for (const std::string name : {"first", "a \"b\",\tc"}) {
        std::string text = "x";
        for (int size = pick(0, 5); size > 0; --size)
          text.insert(pick(0, 2) == 0 ? 0 : text.size(), pieces[pick<size_t>(0, pieces.size())]);
        row[name] =
            id > 0 && pick(0, 6) == 0 ? nlohmann::ordered_json() : nlohmann::ordered_json(text);
      }
      lines += row.dump() + "\n";
    }
    std::string input = write("in.jsonl", lines).filename();
    for (const std::string step : {"first.", "second."}) {
      const std::string output = step + suffixes[pick<size_t>(0, suffixes.size())];
      converted(std::exchange(input, output), output);
    }
    RC_ASSERT(converted(input, "last.jsonl") == lines);
  });
}

TEST_F(ConversionTest, ATypeFitsEveryRowThatIsWritten) {
  std::string table = "whole,real,code,huge,empty\n";
  for (int row = 0; row < 60'000; ++row) table += "1,2,3,4,\n";
  write("t.csv", table + "-5,2.5,01234,123456789012345678901,\n");
  for (const std::string limits : {"--memory 1M", "--threads 4"}) {
    EXPECT_EQ(converted("t.csv", "o.jsonl", limits + " -s 1").substr(0, 56),
              "{\"whole\":1,\"real\":2,\"code\":\"3\",\"huge\":\"4\",\"empty\":null}\n");
  }
  // The parts of a split have the same types, whichever of them has the last row.
  EXPECT_EQ(printed_by("ladle split t.csv --part 1:a.jsonl --part rest:b.jsonl -s 1; "
                       "grep -c '\"code\":\"3\"' a.jsonl"),
            "1\n");
}

TEST_F(ConversionTest, ATableAsPeopleSaveItConvertsLikeAClean) {
  write("t.csv",
        "\xEF\xBB\xBFOrders of May\r\n\r\nid;price\r\n1;2,50\r\n;\r\n2;10,25\r\n3;1,5\r\n");
  EXPECT_EQ(converted("t.csv", "o.jsonl"),
            "{\"id\":1,\"price\":2.50}\n{\"id\":2,\"price\":10.25}\n{\"id\":3,\"price\":1.5}\n");
  EXPECT_THAT(printed_by("ladle -n 2 --add-columns _weight t.csv"),
              ::testing::EndsWith(";1,5\r\n"));
  write("lists.csv", "id,items\n1,\"10,20\"\n2,\"3,4\"\n");
  EXPECT_THAT(converted("lists.csv", "o.jsonl"), HasSubstr("\"10,20\""));
}

TEST_F(ConversionTest, ATableHasTheFieldsOfAllObjects) {
  write("t.jsonl", "{\"a\":1}\n{\"b\":{\"c\":[1,\"x\"]},\"a\":null}\n{}\n");
  EXPECT_EQ(converted("t.jsonl", "o.csv"), "a,b\n1,\n,\"{\"\"c\"\":[1,\"\"x\"\"]}\"\n\"\",\n");
}

TEST_F(ConversionTest, ColumnsAreChosenAndRenamed) {
  write("t.csv", "id,Name,x\n1,\"a,b\",9\n2,c,8\n");
  write("t.jsonl", "{\"id\":1,\"user\":{\"name\":\"a\"},\"x\":9}\n{\"id\":2,\"x\":8}\n");
  EXPECT_EQ(converted("t.csv", "o.csv", "--columns who=name,1 --where x=9"), "who,id\n\"a,b\",1\n");
  EXPECT_EQ(converted("t.jsonl", "o.jsonl", "--columns who=user.name,id"),
            "{\"who\":\"a\",\"id\":1}\n{\"who\":null,\"id\":2}\n");
  write("bad.jsonl", "{\"id\":1}\nnot JSON\n");
  EXPECT_EQ(converted("bad.jsonl", "o.jsonl", "--columns id --skip-bad"), "{\"id\":1}\n");
  for (const std::string file : {"t.csv", "t.jsonl"}) {
    EXPECT_THAT(refusal_of("ladle -n 1 --columns id,nome " + file), HasSubstr("'nome'"));
    EXPECT_THAT(refusal_of("ladle -n 1 --columns id,id=x " + file), HasSubstr("'id' twice"));
  }
}

TEST_F(ConversionTest, PlainTextThatGetsColumnsKeepsItsFirstLine) {
  write("a.txt", "one\ntwo, or \"2\"\n");
  const std::string rows = "one,0\n\"two, or \"\"2\"\"\",1\n";
  EXPECT_EQ(converted("a.txt", "o.csv", "--add-columns _row"), "text,_row\n" + rows);
  EXPECT_EQ(converted("a.txt", "o.csv", "--columns line=_record --add-columns _row"),
            "line,_row\n" + rows);
}

TEST_F(ConversionTest, AUnionMatchesColumnsByName) {
  write("a.csv", "id,x\n1,a\n");
  write("b.csv", "Y;ID\n\"p;q\";2\nr,s;3\n");
  EXPECT_THAT(refusal_of("ladle -p 1 a.csv b.csv"), HasSubstr("b.csv"));
  EXPECT_EQ(converted("a.csv <(gzip < b.csv)", "o.csv", "--union-by-name"),
            "id,x,Y\n1,a,\n2,,p;q\n3,,\"r,s\"\n");
  EXPECT_EQ(converted("a.csv b.csv", "o.csv", "--union-by-name --where 'y!=' --where 'id<3'"),
            "id,x,Y\n2,,p;q\n");
}

TEST_F(ConversionTest, FoldersAndNamesAreQuotedAsData) {
  const std::string odd = "d/year=2026/city=a%2C%22b";
  fs::create_directories(path(odd));
  write(odd + "/x\"y.csv", "id\r\n1\r\n");
  write(odd + "/x\"y.jsonl", "{\"id\":1, \"year\":1999}\n");
  EXPECT_EQ(converted("d", "o.csv", "--glob '*.csv' --add-columns _file,_row"),
            "id,year,city,_file,_row\r\n1,2026,\"a,\"\"b\",\"" + odd + "/x\"\"y.csv\",0\r\n");
  EXPECT_EQ(converted("d", "o.jsonl", "--glob '*.jsonl' --add-columns _file"),
            R"({"id":1, "year":1999,"city":"a,\"b","_file":")" + odd + "/x\\\"y.jsonl\"}\n");
  EXPECT_EQ(converted("d", "o.csv", "--glob '*.csv' --verbatim"), "id\r\n1\r\n");
}

TEST_F(ConversionTest, FileAndRowLeadBackToTheRecordByEveryRoute) {
  printed_by(R"(mkdir d; for file in 1 2 3; do
    (echo file,row; seq -f "d/$file.csv.gz,%g" 0 39999) | gzip > d/$file.csv.gz; done)");
  const std::string wrong_rows = R"( --add-columns _file,_row d |
    awk -F, 'NR > 1 && ($1 != $3 || $2 != $4) { wrong++ } END { print (NR > 9), wrong + 0 }')";
  for (const std::string mode :
       {"-n 500", "-n 5% --shuffle", "-p 1%", "-n 9 -g file", "-n 500 --where 'row>=20000'",
        "-p 50% --match '7$'", "shuffle --memory 1M", "-n 20 -k row", "--budget 9K"}) {
    EXPECT_EQ(printed_by("ladle " + mode + " -s 1" + wrong_rows), "1 0\n") << mode;
  }
  EXPECT_EQ(printed_by("ladle index d; ladle -n 50 -s 1" + wrong_rows), "1 0\n");
}

TEST_F(ConversionTest, WhatAnOutputCannotHoldIsRefused) {
  write("latin.csv", "id,name\n1,K\xF6ln\n");
  write("wide.csv", "id,n\n1,2\n2,3\n3,4,5\n");
  write("list.jsonl", "{\"a\":1}\n[2]\n");
  write("own.jsonl", "{\"_row\":1}\n");
  write("r.fq", "@r\nA\n+\nI\n");
  for (const auto& [arguments, advice] : std::vector<std::pair<std::string, std::string>>{
           {"latin.csv -o out.jsonl", "iconv"},
           {"wide.csv -o out.jsonl", "more than 2 columns"},
           {"list.jsonl -o out.csv", "no JSON object"},
           {"own.jsonl --add-columns _row -o out.jsonl", "'_row' already"},
           {"r.fq --add-columns _row -o out.fq", "r.fq is read as"},
           {"wide.csv --add-columns _source -o out.csv", "ladle mix"}}) {
    EXPECT_THAT(refusal_of("ladle -p 1 " + arguments), HasSubstr(advice));
  }
  EXPECT_EQ(listing().size(), 5U);
}

}  // namespace
}  // namespace ladle::test
