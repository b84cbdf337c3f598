#include <array>
#include <cmath>
#include "base/vector_target.hpp"

#include "formats/tables/delimiters.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/table_profile.hpp"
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

void judged_lines(std::string_view input) {
  const size_t kind = take_choice(input, 6);
  const size_t stretch = 1 + take_choice(input);
  const std::string text = std::string(input) + "\n";
  Layout layout{std::array{&kCsv, &kCsv, &kJsonLines, &kJsonLines, &kVcf, &kSdf}[kind]};
  layout.quoted = kind < 2;
  layout.spaced = kind == 1;
  layout.skip_bad = kind == 3;
  layout.bad_lines = kind == 3 ? BadLines::left_out : BadLines::refused;
  layout.header_mark = '#';
  const std::vector<Row> rows = split_rows("a,1\nb,2\n", layout, 2);
  const std::array first_rows = {&rows[0], &rows[1]};
  layout.profile = std::make_shared<TableProfile>(first_rows, first_rows, true, ',');
  layout.header_rows = std::make_shared<std::vector<std::string>>(1, "id,n");

  const test::Parsed whole = test::scan_in_stretches(layout, text, [&] { return text.size(); });
  require(test::scan_in_stretches(layout, text, [&] { return stretch; }) == whole,
          "the records depend on the stretches");
  require(kind != 5 || whole == test::model_sdf(text), "a scanner disagrees with its model");
}

void numbers(std::string_view input) {
  std::string swapped(input);
  for (char& byte : swapped) byte = byte == '.' ? ',' : byte == ',' ? '.' : byte;
  const std::optional<double> number = read_number(input, DecimalMark::point);
  require(number == read_number(swapped, DecimalMark::comma), "the two conventions are not alike");
  try {
    require(parse_weight(input, DecimalMark::point, "w") == number,
            "the quick way gives another number");
  } catch (const BadRecord&) {
    require(!number || *number < 0 || std::isinf(*number), "a number is refused");
  }
  const Layout layout;
  const std::string_view plain = plain_spelling(input, layout);
  require(plain == respell(input, layout), "the quick way misses a spelling");
  require(kind_of_cell(input) != CellKind::empty || plain.empty(), "an empty cell has a value");
}

}  // namespace ladle::fuzz
