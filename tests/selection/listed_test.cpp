// --at and --save-positions.

#include <random>

#include "selection/listed/position_parser.hpp"
#include "support/property.hpp"
#include "support/selection_fixture.hpp"

namespace ladle::test {
namespace {

std::string lines_of(const PositionList& positions) {
  std::string text;
  for (const uint64_t position : positions) text += std::to_string(position) + "\n";
  return text;
}

PositionList parsed(std::string_view text, size_t step = 1000) {
  PositionList positions;
  PositionParser parser([&](uint64_t position) { positions.push_back(position); });
  for (size_t at = 0; at < text.size(); at += step) parser.add(text.substr(at, step));
  parser.finish();
  return positions;
}

TEST(PositionParserTest, ReadsBackAnyListHoweverItIsSpacedAndCut) {
  check_property(200, [] {
    const Records paddings = {"", " ", "\t ", "\r"};
    const auto padding = [&] { return paddings[pick<size_t>(0, paddings.size())]; };
    PositionList positions(pick<size_t>(0, 20));
    std::string text;
    for (uint64_t& position : positions) {
      position = pick<uint64_t>(0, uint64_t{1} << pick(1, 64));
      text += std::string(pick<size_t>(1, 3), '\n') + padding();
      text += std::to_string(position) + padding();
    }
    RC_ASSERT(parsed(text, pick<size_t>(1, 30)) == positions);
  });
}

TEST(PositionParserTest, NamesTheLineOfAnythingElse) {
  for (const std::string& line : Records{"-1", "1.0", "1e3", "1 2", "1,2", "id",
                                         "9223372036854775808", std::string(300, '0')}) {
    EXPECT_THAT(error_of<InputError>([&] { parsed("0\n\n" + line + "\n1\n", 7); }),
                ::testing::AllOf(HasSubstr("line 3: "), HasSubstr("is no position")));
  }
}

class ListedTest : public SelectionFixture {
 protected:
  std::string taken_at(const PositionList& positions, const Inputs& inputs) {
    options.at = write("at", lines_of(positions));
    return sample_of(inputs, 0, 1);
  }

  const Records lines = numbered_lines(3000, 30);
  const fs::path file = write("in", joined(lines));
};

TEST_F(ListedTest, RecordsComeInTheListsOrderByEveryRoute) {
  shell("gzip -k in; cp in indexed; ladle index indexed; split -l 2000 -d in part");
  for (const PositionList& positions :
       {PositionList{}, {0, 7, 2999}, {7, 7, 8, 8}, {2999, 3, 3, 2000, 0, 1999, 3}}) {
    for (const Inputs& inputs : {Inputs{file},
                                 {path("in.gz")},
                                 {path("indexed")},
                                 {pipe_of(joined(lines))},
                                 {path("part00"), path("part01")}}) {
      EXPECT_EQ(taken_at(positions, inputs), joined(lines, positions)) << inputs.front();
      EXPECT_EQ(report.sampled, positions.size());
      EXPECT_EQ(report.io.fetch.backward_seeks, 0U);
    }
  }
}

TEST_F(ListedTest, AListBeyondMemoryIsSortedOnDiskAndPutBackInOrder) {
  std::mt19937_64 random(5);
  PositionList positions(100'000);
  for (uint64_t& position : positions) position = random() % lines.size();
  for (const uint64_t memory : {kMiB, kGiB}) {
    options.memory = memory;
    options.threads = memory == kGiB ? 5 : 1;
    options.save_positions = path("saved");
    EXPECT_TRUE(same_bytes(taken_at(positions, {file}), joined(lines, positions)));
    EXPECT_TRUE(same_bytes(read_file(path("saved")), lines_of(positions)));
    EXPECT_EQ(report.external_sort, memory == kMiB);
  }
}

TEST_F(ListedTest, APositionPastTheEndIsAnErrorAndLeavesNoOutput) {
  options.at = write("at", "5\n3000\n1\n");
  for (const fs::path& input : {file, pipe_of(joined(lines))}) {
    EXPECT_THAT(error_of<InputError>([&] { sample({input}, options, path("out")); }),
                ::testing::ContainsRegex("position 3000 is past the end: .* has 3,000 records"));
  }
  EXPECT_FALSE(fs::exists(path("out")));
}

TEST_F(ListedTest, TheListMayBePipedOrCompressedAndIsNeverOverwritten) {
  const Outcome outcome = shell(R"(printf 'id\na\nb\nc\n' > t.csv; printf '2\n0\n' | gzip > at.gz
    ladle --at at.gz t.csv; echo 1 | ladle --at - t.csv --rest rest; cat rest
    ladle --at at.gz t.csv -o at.gz; echo $?; ladle --at - < t.csv; echo $?)");
  EXPECT_EQ(outcome.out, "id\nc\na\nid\nb\nid\na\nc\n2\n2\n");
  EXPECT_THAT(outcome.err, HasSubstr("at.gz is also an input"));
}

TEST_F(ListedTest, SavedPositionsAreThoseOfTheOutputAndGiveItAgain) {
  const auto digit = [](size_t row) { return std::to_string(row % 7); };
  write("t.csv", table_of(30'000, digit, digit));
  for (const std::string request :
       {"-n 50", "-n 90% --threads 4", "-n 50 -r --shuffle", "-p 1%", "-n 50 -w weight",
        "-n 50 -r -w weight", "-n 5 -g group --shuffle", "-n 2 -k group", "-p 30% -k id",
        "--balance -g group", "--budget 2k", "shuffle --memory 1M"}) {
    for (const std::string input : {"t.csv", "-f csv <(cat t.csv)"}) {
      const Outcome outcome = shell("set -e; ladle " + request + " " + input +
                                    " -s 1 -o out --save-positions saved;"
                                    "ladle --at saved t.csv | cmp - out");
      EXPECT_EQ(outcome.status, 0) << request << " " << input << outcome.err;
      const PositionList ids = ids_in(read_file(path("out")));
      EXPECT_GE(ids.size(), 35U) << request;
      EXPECT_TRUE(same_bytes(read_file(path("saved")), lines_of(ids))) << request << " " << input;
    }
  }
}

TEST_F(ListedTest, MatesShareOneListOfPositions) {
  const Outcome outcome = shell(R"(set -e; seq 0 99 > a; seq 100 199 > b
    ladle shuffle --paired a b -o x -o y --save-positions saved; cmp saved x
    ladle --at saved --paired a <(cat b) -o p -o q; cmp p x; cmp q y; wc -l < q)");
  EXPECT_EQ(outcome.out, "100\n") << outcome.err;
}

}  // namespace
}  // namespace ladle::test
