#include <algorithm>
#include <stdexcept>

#include "formats/layout.hpp"
#include "formats/registry.hpp"
#include "options/table.hpp"
#include "positions/method.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

TEST(Options, AFormatsNameLeadsBackToIt) {
  for (const std::string_view name : format_names()) EXPECT_EQ(name_of(parse_format(name)), name);
  EXPECT_EQ(parse_format("fasta"), Format::fasta);
  EXPECT_THAT(
      [] { parse_format("x"); },
      testing::ThrowsMessage<UsageError>(testing::StartsWith("'x' is not one of auto, lines, ")));
}

TEST(Options, EveryGeneratorCanBeChosen) {
  PositionOptions options;
  const OptionList table = option_table(options);
  const Setter& setter = std::ranges::find(table, "generator", &Option::keyword)->setter;
  for (const std::string_view name : setter.choices) {
    setter.read(name);
    EXPECT_EQ(name_of(options.generator), name);
  }
  EXPECT_THROW(name_of(static_cast<Generator>(setter.choices.size())), std::out_of_range);
}

}  // namespace
}  // namespace ladle::test
