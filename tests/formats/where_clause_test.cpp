#include "formats/where_clause.hpp"

#include "fuzz/targets.hpp"
#include "support/fixture.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

std::string clause_word(const std::string& letters) {
  return *rc::gen::container<std::string>(pick<size_t>(1, 6), rc::gen::elementOf(letters));
}

TEST(WhereClauseTest, AClauseIsReadAsItWasWritten) {
  using Operator = WhereClause::Operator;
  const std::vector<std::pair<std::string, Operator>> signs = {
      {"=", Operator::equal},     {"==", Operator::equal},   {"!=", Operator::unequal},
      {"<", Operator::less},      {"<=", Operator::at_most}, {">", Operator::greater},
      {">=", Operator::at_least}, {"~", Operator::matches},  {"!~", Operator::matches_not}};
  check_property(2000, [&] {
    const bool are_quoted = pick(0, 2) == 0;
    const std::string letters = are_quoted ? "ab =<>~!&" : "ab_.";
    const std::string mark = are_quoted ? "\"" : "";
    const std::string space(pick<size_t>(0, 2), ' ');
    const std::string column = clause_word(letters);
    const std::string value = clause_word(letters);
    const auto& [sign, meant] = signs[pick<size_t>(0, signs.size())];
    const WhereClause clause(mark + column + mark + space + sign + space + mark + value + mark);
    RC_ASSERT(clause.column() == column);
    RC_ASSERT(clause.test() == meant);
    RC_ASSERT(clause.values() == Records{value});
  });
}

TEST(WhereClauseTest, AListMayBeWrittenAsInSqlOrPython) {
  for (const std::string list : {"a,'b,c', d", "(a, \"b,c\", d)", "['a', 'b,c', 'd']"}) {
    EXPECT_THAT(WhereClause("lang IN " + list).values(), ElementsAre("a", "b,c", "d")) << list;
  }
  EXPECT_EQ(WhereClause("time in ms>5").column(), "time in ms");
}

TEST(WhereClauseTest, LargeIntegersAreComparedExactly) {
  const WhereClause clause("id>9007199254740992");
  EXPECT_TRUE(clause.holds("9007199254740993", {}, DecimalMark::point));
  EXPECT_FALSE(clause.holds("9007199254740992", {}, DecimalMark::point));
}

TEST(WhereClauseTest, NoRangeIsSkippedThatHasAMatch) {
  check_property(20'000, [] {
    const std::string letters = pick(0, 2) == 0 ? "0179.-" : "017.ab \t";
    const Records signs = {"=", "!=", "<", "<=", ">", ">=", " in 7,"};
    std::string input = "x" + signs[pick<size_t>(0, signs.size())] + clause_word(letters);
    for (int values = pick(1, 4); values > 0; --values) input += "\n" + clause_word(letters);
    fuzz::where_clause(input);
  });
}

}  // namespace
}  // namespace ladle::test
