#include <array>
#include "base/vector_target.hpp"

#include "formats/tables/delimiters.hpp"
#include "formats/tables/row_parser.hpp"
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
  const Row row = split_rows(text, layout, 1).at(0);
  const size_t fields = count_fields_of({text.data(), row.end}, layout);
  use_vector_target(targets.front());
  require(found == expected, "a scanner disagrees with its model");
  require(fields == 0 || fields == row.fields.size(), "fields are miscounted");
}

void record_scanners(std::string_view input) {
  const size_t kind = take_choice(input, 5);
  const size_t stretch = 1 + take_choice(input);
  const std::string text = std::string(input) + "\n";
  const auto check = [&](const Layout& layout, const test::Parsed& expected) {
    require(test::scan_in_stretches(layout, text, [&] { return stretch; }) == expected,
            "a scanner disagrees with its model");
  };
  if (kind == 0) check({&kParagraphs}, test::model_paragraphs(text));
  if (kind == 1) check({&kGff}, test::model_gff(text));
  if (kind == 2) check({&kBam}, test::model_bam(text));
  if (kind == 3) check({.format = &kPgn, .record_start = "ab"}, test::model_opened_by("ab", text));
  if (kind == 4) {
    check({.format = &kCsv, .quoted = true, .escape = '\\'},
          test::model_table(text, ',', true, true));
  }
}

}  // namespace ladle::fuzz
