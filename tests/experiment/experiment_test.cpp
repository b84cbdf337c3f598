#include <algorithm>

#include "experiment/theory.hpp"
#include "formats/registry.hpp"
#include "formats/tables/row_parser.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class ExperimentTest : public Fixture {
 protected:
  using Observation = std::map<std::string, std::string>;

  std::vector<Observation> table(const std::string& name) const {
    Layout layout{format_of(Format::csv)};
    layout.quoted = true;
    const std::vector<Row> rows = split_rows(read_file(path("out") / name), layout, kMiB);
    std::vector<Observation> observations;
    for (const Row& row : std::span(rows).subspan(1)) {
      Observation& observation = observations.emplace_back();
      for (size_t i = 0; i < row.fields.size(); ++i)
        observation[rows[0].fields.at(i)] = row.fields[i];
    }
    EXPECT_FALSE(observations.empty()) << name;
    return observations;
  }

  const std::string small =
      "ladle experiment -o out -s 1 --data-size 1M --memories 1M --temp-dir . ";
};

TEST_F(ExperimentTest, YaosFormulaOnACaseSmallEnoughToCount) {
  // Of the 6 pairs among 4 records in 2 blocks, 2 touch one block and 4 touch both.
  EXPECT_NEAR(expected_distinct_blocks({{2, 2}}, 4, 2), 10.0 / 6, 1e-12);
  EXPECT_EQ(expected_distinct_blocks({{0, 1}, {2, 2}}, 4, 3), 2);
}

TEST_F(ExperimentTest, MeasurementsMeetTheTheory) {
  const Outcome outcome = shell(small + "--counts 10,300,3000 --block-sizes 1K,4K");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, ::testing::ContainsRegex("(cold|warm) page cache"));
  EXPECT_THAT(listing(), ElementsAre("out"));
  for (Observation& row : table("blocks.csv")) {
    EXPECT_EQ(row["seed"], "1");
    EXPECT_THAT(row["machine"], HasSubstr("Linux"));
    const double error =
        std::stod(row["mean_fetched_blocks"]) / std::stod(row["expected_blocks"]) - 1;
    EXPECT_NEAR(error, 0, row["dataset"] == "fixed" ? 0.02 : 0.1) << row["dataset"] << row["m"];
  }
  for (Observation& row : table("orders.csv")) {
    EXPECT_EQ(row["backward_seeks"] != "0", row["method"] == "draw order");
    EXPECT_GT(std::stod(row["predicted_seconds"]), 0);
  }
  std::map<std::string, PositionList> offsets;
  for (Observation& row : table("passes.csv"))
    offsets[row["method"]].push_back(std::stoull(row["offset"]));
  EXPECT_EQ(offsets.size(), 3U);
  EXPECT_FALSE(std::ranges::is_sorted(offsets["draw order"]));
  for (Observation& row : table("generators.csv")) {
    const double predicted = std::stod(row["predicted_rounds"]);
    EXPECT_NEAR(std::stod(row["rounds"]), predicted, 1.5 + predicted / 3)
        << row["generator"] << row["m"];
  }
  for (Observation& row : table("scratch.csv")) {
    EXPECT_GE(std::stod(row["scratch_blocks"]), std::stod(row["bound_blocks"]));
    EXPECT_LE(std::stod(row["scratch_blocks"]), 3 * std::stod(row["bound_blocks"]));
  }
  for (const std::string name : {"blocks", "orders", "generators", "scratch"}) {
    EXPECT_THAT(read_file(path("out") / (name + ".svg")), HasSubstr("</svg>"));
  }
}

TEST_F(ExperimentTest, AFileNameStaysText) {
  const std::string name = "=a\"b'`touch ran`<x_y^2>@z\\,\n.txt";
  write(name, joined(numbered_lines(500)));
  const Outcome outcome = shell(small + "--counts 10 =a*");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(listing(), ElementsAre(name, "out"));
  EXPECT_EQ(table("blocks.csv").front()["dataset"], "./" + printable(name));
  EXPECT_THAT(read_file(path("out/blocks.svg")),
              HasSubstr("=a\"b'`touch ran`&lt;x_y^2>@z\\,\\n.txt"));
}

TEST_F(ExperimentTest, WithoutGnuplotItLeavesTablesScriptsAndANote) {
  const Outcome outcome =
      shell("PATH=$(dirname $(command -v ladle)) " + small + "--counts 10; ls out");
  EXPECT_THAT(outcome.err, HasSubstr("gnuplot is not installed"));
  EXPECT_EQ(std::ranges::count(outcome.out, '\n'), 10);
  EXPECT_EQ(shell("cd out && gnuplot blocks.gp && ls *.svg").out, "blocks.svg\n");
}

}  // namespace
}  // namespace ladle::test
