// One value in several spellings, as a group, a key or a weight.

#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

class SpellingsTest : public TableFixture {
 protected:
  size_t groups_among(const Records& values, const std::string& more = "") {
    std::string text = "k;v\n";
    for (const std::string& value : values) text += value + ";1\n";
    write("a.csv", text);
    const Outcome outcome = shell("ladle -n 1 -g k a.csv " + more);
    EXPECT_EQ(outcome.err, "");
    return static_cast<size_t>(std::ranges::count(outcome.out, '\n')) - 1;
  }

  /// What a budget finds the sizes to add up to, rounded down.
  std::string total_of(const std::string& table, const std::string& more = "") {
    write("a.csv", table);
    const std::string said = shell("ladle --budget 1G --size-by w -k id a.csv " + more).err;
    const size_t start = said.find("has only ");
    return start == std::string::npos ? said : said.substr(start + 9, said.find(';') - start - 9);
  }
};

TEST_F(SpellingsTest, SpacesAndAFractionOfZerosMakeNoOtherValue) {
  EXPECT_EQ(groups_among({"bob", " bob", "bob\t", "\"bob \""}), 1U);
  EXPECT_EQ(groups_among({"7", "7.0", "7.00", "7,0", "-7", "-7.0"}), 2U);
  EXPECT_EQ(groups_among({"7", "07", "70", "7.000", "1.1", "1.10", "v7.0", "v7", ".0", "0"}), 10U);
  EXPECT_EQ(groups_among({"bob", " bob", "7", "7.0"}, "--verbatim"), 4U);
  EXPECT_EQ(groups_among({"7", "7.0", "8"}, "-g v"), 2U);
  EXPECT_EQ(groups_among({"7", "7.0", "8"}, "--quota 7.0=2"), 3U);
  EXPECT_EQ(shell(R"(printf '{"k":1}\n{"k":1.0}\n{"k":" 1"}\n' | ladle -n 1 -g k | wc -l)").out,
            "1\n");
}

TEST_F(SpellingsTest, AFewGroupsThatDifferInCaseOrFormAreRefused) {
  for (const auto& [one, other] : {std::pair("Pos", "pos"),
                                   {"Été", "été"},
                                   {"e\u0301", "\u00E9"},
                                   {"us", "ｕｓ"},
                                   {"us", "us."}}) {
    write("a.csv", "id,k\n" + joined(Records(90'000, std::string("1,") + other + "\n")) + "2," +
                       one + "\n3,neg\n");
    for (const std::string call : {"-n 1", "--balance", "-n 5%", "--budget 9",
                                   "split --folds 2 -o 'f{}'", "split -k id --folds 2 -o 'f{}'"}) {
      EXPECT_THAT(shell("ladle " + call + " -g k a.csv").err,
                  HasSubstr(std::string("'") + one + "' and '" + other + "' differ only in"))
          << call;
    }
    EXPECT_EQ(shell("ladle -n 1 -g k a.csv --verbatim | wc -l").out, "4\n");
  }
}

TEST_F(SpellingsTest, IdsThatDifferInCaseStayApart) {
  Records ids = {"aB", "Ab"};
  for (int i = 0; i < 23; ++i) ids.push_back("id" + std::to_string(i));
  EXPECT_EQ(groups_among(ids), 25U);
  EXPECT_EQ(shell("printf 'k,v\\naB,1\\nAb,1\\n' | ladle -n 1 -k k | wc -l").out, "2\n");
}

TEST_F(SpellingsTest, NumbersAreReadByTheirTablesConvention) {
  EXPECT_EQ(total_of("id,w\n1,\"1,011.75\"\n2,\"2,000\"\n3,1.250\n"), "3,013");
  EXPECT_EQ(total_of("id;w\n1;1.011,75\n2;2.000\n3;1,250\n"), "3,013");
  EXPECT_EQ(total_of("id;w\n1;1 011,5\n2;1'000.5\n"), "2,012");
  EXPECT_EQ(total_of("id;x;w\n1;0,5;2.000\n"), "2,000");
  EXPECT_EQ(total_of("id,tags,w\n1,\"1,2\",2.000\n"), "2");
}

TEST_F(SpellingsTest, ANumberThatCouldBeEitherIsRefused) {
  for (const char* table : {"id,w\n1,\"2,000\"\n", "id;w\n1;2.000\n"}) {
    EXPECT_THAT(total_of(table, "--skip-bad"), HasSubstr("give --decimal"));
    EXPECT_NE(total_of(table, "--decimal ."), total_of(table, "--decimal ,"));
  }
  EXPECT_EQ(total_of("id;w\n1;2.000\n", "--decimal ,"), "2,000");
  EXPECT_THAT(shell("ladle -n 1 -w id -w w a.csv").err, HasSubstr("--weight is given twice"));
  EXPECT_THAT(shell("ladle --at x --at y a.csv").err, HasSubstr("--at is given twice"));
}

}  // namespace
}  // namespace ladle::test
