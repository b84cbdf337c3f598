#include <array>
#include "base/vector_target.hpp"

#include "fuzz/targets.hpp"
#include "support/model_parsers.hpp"
#include "support/piecewise_scan.hpp"

namespace ladle::fuzz {

void scanners(std::string_view input) {
  static const std::vector<std::string> targets = vector_targets();
  use_vector_target(targets[take_choice(input, targets.size())]);
  const size_t kind = take_choice(input, 5);
  const size_t piece = 1 + take_choice(input);
  std::string text(kind == 3 ? 1 : 0, '>');
  text.append(input).push_back('\n');

  const Format format =
      std::array{Format::csv, Format::tsv, Format::fastq, Format::fasta, Format::lines}[kind];
  Layout layout{format_of(format)};
  layout.quoted = format == Format::csv;
  const test::Parsed expected = layout.format->takes_delimiter
                                    ? test::model_table(text, ',', layout.quoted)
                                : format == Format::fastq ? test::model_fastq(text)
                                : format == Format::fasta ? test::model_fasta(text)
                                                          : test::model_lines(text);
  const test::Parsed found = test::scan_in_stretches(layout, text, [&] { return piece; });
  use_vector_target(targets.front());
  require(found == expected, "a scanner disagrees with its model");
}

}  // namespace ladle::fuzz
