// The limits of docs/guarantees.md, and text that must not reach a terminal as it is.

#include <algorithm>
#include <nlohmann/json.hpp>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using LimitsTest = Fixture;

TEST_F(LimitsTest, EachIsRefusedBeforeAnyWork) {
  ASSERT_EQ(shell("mkfifo endless").status, 0);  // Whoever reads it waits for ever.
  for (const auto& [arguments, limit] : std::vector<std::pair<std::string, std::string>>{
           {"positions --of 9223372036854775809 -n 1", "2^63"},
           {"-n 1 --records 9223372036854775809 endless", "2^63"},
           {"-n 2^64 endless", "2^64 - 1"},
           {"-n 1 --record-size 8192P endless", "2^62"},
           {"-n 1 --memory 1023K endless", "1M"},
           {"-n 1 --block-size 128M endless", "64M"},
           {"-n 1 --paired $(yes endless | head -9)$(printf ' -o %s' {1..9})", "2 to 8"},
           {"split --folds 1001 -o {} endless", "1000"},
           {"split $(printf -- '--part 1:%s ' {1..1001}) endless", "1000"},
           {"positions --of 2^45 -n 1 --generator vitter", "2^44"},
           {"positions --of 2^40 -n 1 --generator swap", "--memory"},
           {"positions --of 2^63 -n 2^61", "No space left"}}) {
    const Outcome outcome = shell("timeout 60 ladle " + arguments);
    EXPECT_THAT(outcome.status, ::testing::AnyOf(1, 2)) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(limit)) << arguments;
  }
  EXPECT_THAT(listing(), ElementsAre("endless"));
}

TEST_F(LimitsTest, NoControlCharacterReachesAMessageOrBreaksTheReport) {
  // An escape, a carriage return, the 8-bit CSI as a byte and as UTF-8, and a quote.
  const std::string evil = "\x1b[2J\r\x9b\xc2\x9b\"";
  write("evil", evil);
  write(evil + ".csv", "a\x1b\xc2\x9b,w\n1,\x1b[2J\x9b\n");
  write(evil + ".ladle", "damaged");
  write(evil, "@\x1b[2J\nA\n+\nI\n");
  write("mate", "@other\nA\n+\nI\n");
  for (const char* arguments : {R"(-n 1 "$e.none")",
                                R"(-n 1 "$e" -o "$e/x")",
                                R"(-n 1 "$e" --explain)",
                                R"(-n "$e" mate)",
                                R"(-n 1 -f "$e")",
                                R"("--$e")",
                                R"("$e")",
                                R"(-n 1 -w w "$e.csv")",
                                R"(-n 1 -g "$e" "$e.csv")",
                                R"(-n 1 --paired "$e" mate -o a -o b)",
                                R"(index --check "$e")",
                                R"(-n 1 "$e" "$e.csv")",
                                R"(-n 1 --index "$e.none" mate)",
                                R"(positions --of 1T -n 1M --memory 1M --temp-dir "$e")",
                                R"(split --part "$e:$e" mate)",
                                R"(experiment -o "$e/x" mate)",
                                R"(-n 1 "$e" -o "$e.zip")",
                                R"(-n 1 "$e" -o "$e{}")",
                                R"(-n 1 . --glob "$e")",
                                R"(-n 1 --allow "$e" mate)",
                                R"(-n 1 "$e" -o "$e.out" --stats --stats-json report)"}) {
    const std::string message = shell(std::string("e=$(cat evil); ladle ") + arguments).err;
    EXPECT_NE(message, "") << arguments;
    const auto is_raw = [](unsigned char byte) {
      return (byte < ' ' && byte != '\n') || byte > '~';
    };
    EXPECT_TRUE(std::ranges::none_of(message, is_raw)) << arguments << ": " << printable(message);
  }
  EXPECT_EQ(nlohmann::json::parse(read_file(path("report"))).at("sampled"), 1);
}

}  // namespace
}  // namespace ladle::test
