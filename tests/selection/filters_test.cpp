#include <nlohmann/json.hpp>

#include "support/property.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

using FiltersTest = TableFixture;

/// A filter, and the rows of `filterable_rows` that it passes.
struct KnownFilter {
  std::string options;
  std::function<bool(size_t row)> passes;
};

size_t score_of_row(size_t row) {
  return row * 37 % 101;
}

/// Rows with the columns id, user, label, score and text, where `is_kept` says so.
std::string filterable_rows(size_t begin, size_t end, bool is_json,
                            const std::function<bool(size_t)>& is_kept) {
  std::string text = is_json ? "" : "id,user,label,score,text\n";
  for (size_t row = begin; row < end; ++row) {
    if (!is_kept(row)) continue;
    const Records values = {std::to_string(row), std::to_string(row % 211),
                            std::to_string(row % 211 % 3), std::to_string(score_of_row(row)),
                            std::string(row * 7 % 150, 'x')};
    text += is_json ? R"({"id":)" + values[0] + R"(,"user":"u)" + values[1] + R"(","label":"l)" +
                          values[2] + R"(","score":)" + values[3] + R"(,"text":"a b)" + values[4] +
                          "\"}\n"
                    : values[0] + ",u" + values[1] + ",l" + values[2] + "," + values[3] +
                          ",\"a,\n" + values[4] + "\"\n";
  }
  return text;
}

TEST_F(FiltersTest, EveryModeGivesWhatItGivesOnAFilteredCopy) {
  const std::vector<KnownFilter> filters = {
      {"--where 'score>=50'", [](size_t row) { return score_of_row(row) >= 50; }},
      {"--where 'label in l0,l2' --where 'score<90'",
       [](size_t row) { return row % 211 % 3 != 1 && score_of_row(row) < 90; }},
      {"--where 'id>=900'", [](size_t row) { return row >= 900; }},
      {"--match 'u[0-9]*[0-6]\\b'", [](size_t row) { return row % 211 % 10 <= 6; }},
      {"--where 'id<0'", [](size_t /*row*/) { return false; }}};
  const Records modes = {"-n 40",
                         "-n 70%",
                         "-n 40 -r --shuffle",
                         "-n 40 --strategy seek",
                         "-n 40 --generator reservoir",
                         "-n 230% --upsample",
                         "-n 30% --rest out1",
                         "-p 20%",
                         "-p 50% -k user --rest out1",
                         "-n 9 -k user",
                         "-n 9 -r -k user",
                         "-n 40 -w score",
                         "-n 4 -g label",
                         "-n 10% -g user",
                         "-n 3 -g score --bins score=4",
                         "-n 4 -g label --add-columns _weight",
                         "--balance -g label",
                         "--total 50 -g label",
                         "-g label --quota l0=5 -n 2",
                         "--budget 9K",
                         "--budget 900 --size-by score",
                         "--budget 900 --size-by score -k user",
                         "shuffle",
                         "shuffle -k user",
                         "count",
                         "split --part 30%:out1 --part rest:out2",
                         "split --part 30%:out1 --part rest:out2 --shuffle",
                         "split -g label --folds 3 -o out{}",
                         "split -k user --allow empty-parts --part 50%:out1 --part rest:out2",
                         "split -k user -g label --allow empty-parts --folds 2 -o out{}"};
  for (const std::string& mode : modes) {
    SCOPED_TRACE(mode);
    check_property(4, [&] {
      // Each mode draws its own cases.
      const auto choose = [&](size_t choices) {
        return (pick<size_t>(0, 1000) + std::hash<std::string>()(mode)) % choices;
      };
      const KnownFilter& filter = filters[choose(filters.size())];
      const bool is_json = choose(2) == 0;
      const size_t rows = 1000 + choose(12'000);
      const size_t border = choose(rows);
      const auto all = [](size_t /*row*/) { return true; };
      write("copy", filterable_rows(0, rows, is_json, filter.passes));
      write("whole", filterable_rows(0, rows, is_json, all));
      write("first", filterable_rows(0, border, is_json, all));
      write("second", filterable_rows(border, rows, is_json, all));

      const std::string format = is_json ? " -f jsonl " : " -f csv ";
      const std::string call = "ladle " + mode + format + "-q -s " + std::to_string(choose(99));
      const std::string filtered = call + " " + filter.options +
                                   (choose(2) == 0 ? " --memory 1M --threads 1" : " --threads 4");
      const Records routes = {filtered + " whole", "cat whole | " + filtered,
                              "gzip -f first; " + filtered + " first.gz second",
                              "ladle index" + format + "whole; " + filtered + " whole"};
      const std::string show = "; touch out0; cat out*; rm -f out* whole.ladle";
      RC_ASSERT(printed_by(routes[choose(routes.size())] + show) ==
                printed_by(call + " copy" + show));
    });
  }
}

TEST_F(FiltersTest, EachOperatorTreatsMissingValuesAlikeInEveryFormat) {
  write("t.csv",
        "id,n,word,day\n0,7,bob,2026-01-09\n1,7.0, bob ,2025-12-31\n2,10,Bobby,\n3,,,2026-02-01\n");
  write("t.jsonl", R"({"id":0,"n":7,"word":"bob","day":"2026-01-09"}
{"id":1,"n":"7.0","word":" bob ","day":"2025-12-31"}
{"id":2,"n":10,"word":"Bobby","day":null}
{"id":3,"day":"2026-02-01"}
)");
  for (const auto& [clause, ids] :
       std::vector<std::pair<std::string, PositionList>>{{"n=7", {0, 1}},
                                                         {"n == \"7\"", {0, 1}},
                                                         {"n!=7", {2, 3}},
                                                         {"n<10", {0, 1}},
                                                         {"n<=10", {0, 1, 2}},
                                                         {"n>7", {2}},
                                                         {"n>=-1e3", {0, 1, 2}},
                                                         {"n=", {3}},
                                                         {"word!=", {0, 1, 2}},
                                                         {"WORD in bob, Bobby", {0, 1, 2}},
                                                         {"word~^B", {2}},
                                                         {"word!~b", {3}},
                                                         {"word~.*", {0, 1, 2}},
                                                         {"day>=2026-01-01", {0, 3}},
                                                         {"day<2026-01-01", {1}},
                                                         {"day<=2026-01-09 00:00", {0, 1}},
                                                         {"day=2026-01-09T00:00:00.000", {0}},
                                                         {"n=7.00", {0, 1}},
                                                         {"_record~Bobby", {2}},
                                                         {"_file!~^t", {}}}) {
    for (const std::string file : {"t.csv", "t.jsonl"}) {
      EXPECT_EQ(ids_in(printed_by("ladle -p 1 --where '" + clause + "' " + file +
                                  " -o out --save-positions -")),
                ids)
          << clause << " " << file;
    }
  }
}

TEST_F(FiltersTest, TheReportAndSavedPositionsReferToTheWholeInput) {
  EXPECT_EQ(printed_by(R"(seq 0 199999 > in
    ladle -n 20% --shuffle --match '7$' in --save-positions at --stats-json report > out; cmp out at
    ladle --at at in | cmp - at; wc -l < at)"),
            "4000\n");
  const auto counts = nlohmann::json::parse(read_file(path("report")));
  EXPECT_EQ(counts["records"], 200'000);
  EXPECT_EQ(counts["matched"], 20'000);
}

TEST_F(FiltersTest, OnePassServesAFilterAndASample) {
  const std::string text = joined(numbered_lines(30'000));
  options.match = "^[0-9]*[05]\\D";
  options.memory = kGiB;
  sample_of({write("in", text)}, 10, 1);
  EXPECT_EQ(report.io.scan.bytes, text.size());
  EXPECT_EQ(report.io.fetch.bytes, 0U);
}

TEST_F(FiltersTest, ExtractedGroupsAreColumnsAfterTheMatch) {
  write("app.log", "10:01 ERROR a 5ms\nnoise\n11:02 ERROR b 70ms\n11:03 ERROR c 9ms\n");
  const std::string call = R"(ladle -p 1 --extract '^(?P<hour>\d+):.* (?P<ms>\d+)ms' app.log )";
  EXPECT_EQ(printed_by(call + "--match ERROR --where 'ms<10' --where hour=11"),
            "11:03 ERROR c 9ms\n");
  EXPECT_EQ(printed_by(call + "--match ERROR --columns hour,ms -o o.csv; cat o.csv"),
            "hour,ms\n10,5\n11,70\n11,9\n");
  EXPECT_THAT(refusal_of(call + "--where 'ms<10'"), HasSubstr("no match in 'noise'"));
  EXPECT_EQ(printed_by(call + "--where 'ms>9' --skip-bad"), "11:02 ERROR b 70ms\n");
}

TEST_F(FiltersTest, APatternSeesEachLineOfARecord) {
  write("r.fq", "@a x\nA\n+\nI\n@b\nC\n+\nI\n");
  EXPECT_EQ(printed_by("ladle count r.fq --match 'x$'; ladle count r.fq --match '^C'"), "1\n1\n");
}

TEST_F(FiltersTest, WhatCannotBeMeantIsRefused) {
  write("t.csv", "id,n\n1,2\n2,many\n");
  write("t.jsonl", "{\"lang\":\"en\"}\n");
  for (const auto& [arguments, advice] : std::vector<std::pair<std::string, std::string>>{
           {"--where 'id=1 and n=2' t.csv", "repeat --where"},
           {"--where '0<id<5' t.csv", "one condition"},
           {"--where 'id not in 1,2' t.csv", "!="},
           {"--where 'id=>1' t.csv", "write a column"},
           {"--where 'id>1,000' t.csv", "without separators"},
           {"--where 'id~(' t.csv", "RE2"},
           {"--where 'id>1k' t.csv", "or units"},
           {"--where 'id>=06/01/2026' t.csv", "2026-01-31"},
           {"--where 'id>=2026-01-01' t.csv", "'1' is not a date"},
           {"--where 'id>n' t.csv", "two columns"},
           {"--where 'id=1,n=2' t.csv", "one condition"},
           {"--where 'n!=NULL' t.csv", "leave the value out"},
           {"--where 'n!=Many' t.csv", "'many', which --where spells differently"},
           {"--where id=01 t.csv", "spells differently"},
           {"--extract '(?P<odd>1)' t.csv", "no match in '2,many'"},
           {"--extract '(1)' t.csv", "named groups"},
           {"--where 'n>1' t.csv", "'many' is not a number"},
           {"--where name=1 t.csv", "'name'"},
           {"--where 'lnag!=de' t.jsonl", "no record has the field 'lnag'"},
           {"--where id=1 --probe t.csv", "must see every record"},
           {"--where id=1 --paired t.csv t.csv -o a -o b", "--paired"}}) {
    EXPECT_THAT(refusal_of("ladle -n 1 " + arguments), HasSubstr(advice)) << arguments;
  }
}

}  // namespace
}  // namespace ladle::test
