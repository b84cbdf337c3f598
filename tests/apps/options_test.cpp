#include <algorithm>
#include <stdexcept>

#include "formats/registry.hpp"
#include "options/table.hpp"
#include "positions/method.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

TEST(Options, AFormatsNameLeadsBackToIt) {
  for (const RecordFormat* format : all_formats())
    EXPECT_EQ(format_of(parse_format(format->name)), format);
  const std::vector<Format> named = {
      parse_format("auto"),  parse_format("lines"), parse_format("csv"),  parse_format("tsv"),
      parse_format("jsonl"), parse_format("fastq"), parse_format("fasta")};
  EXPECT_THAT(named, ElementsAre(Format::automatic, Format::lines, Format::csv, Format::tsv,
                                 Format::jsonl, Format::fastq, Format::fasta));
  EXPECT_THROW(format_of(static_cast<Format>(all_formats().size() + 1)), UsageError);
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
