#include <re2/re2.h>

#include <random>

#include "formats/lines/line_pattern.hpp"
#include "formats/tables/delimiters.hpp"
#include "formats/tables/row_parser.hpp"
#include "fuzz/targets.hpp"
#include "support/fixture.hpp"
#include "support/noise.hpp"
#include "support/piecewise_scan.hpp"
#include "support/property.hpp"
#include "support/streams.hpp"

namespace ladle::test {
namespace {

Parsed scan_in_stretches(const Layout& layout, const std::string& text) {
  return test::scan_in_stretches(layout, text, [] { return pick<size_t>(1, 200); });
}

std::string picked_noise(std::string_view alphabet) {
  return *rc::gen::scale(
      5, rc::gen::container<std::string>(rc::gen::elementOf(std::string(alphabet))));
}

TEST(Scanners, TablesAgreeWithTheModel) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(300, [] {
      Layout layout{format_of(Format::csv)};
      layout.quoted = pick(0, 4) > 0;
      const std::string text = picked_noise(pick(0, 2) == 0 ? "a,\"\n\r" : "aaaaaaaa,,\"\n") + "\n";
      RC_ASSERT(scan_in_stretches(layout, text) == model_table(text, ',', layout.quoted));
    });
  });
}

TEST(Scanners, SeparatorsAreCountedAsByTheRowParser) {
  on_each_vector_target([](const std::string& /*target*/) {
    size_t counted = 0;
    check_property(300, [&] {
      const Layout layout{.format = &kCsv, .quoted = pick(0, 4) > 0};
      const std::string row = picked_noise(pick(0, 2) == 0 ? ",,,\"" : "a,,,,,,,,,\"\r");
      const size_t fields = count_fields_of(row, layout);
      if (fields == 0) return;
      ++counted;
      RC_ASSERT(fields == split_rows(row + "a", layout, 1).at(0).fields.size());
    });
    EXPECT_GT(counted, 100U);
  });
}

TEST(Scanners, EarlyFieldsAreThoseOfTheRowParser) {
  on_each_vector_target([](const std::string& /*target*/) {
    size_t found = 0;
    check_property(600, [&] {
      const std::string row = picked_noise(pick(0, 2) == 0 ? "ab,\"\r" : "abcdefgh,,,") + "\n";
      const size_t index = pick<size_t>(0, 8);
      const Record record{0, row};
      std::string_view field;
      find_early_fields({&record, 1}, ',', index, {&field, 1});
      if (field.data() == nullptr) return;
      ++found;
      const Layout layout{.format = &kCsv, .quoted = true};
      RC_ASSERT(std::string(field) == split_rows(row, layout, 1).at(0).fields.at(index));
    });
    EXPECT_GT(found, 100U);
  });
}

/// Of these words, in any order.
std::string picked_words(const Records& words) {
  return joined(*rc::gen::scale(2, rc::gen::container<Records>(rc::gen::elementOf(words))));
}

TEST(Scanners, JudgedLinesAreTheSameInAnyStretches) {
  check_property(3000, [] {
    const std::string choices = {static_cast<char>(pick(0, 6)), static_cast<char>(pick(0, 9))};
    fuzz::judged_lines(
        choices + picked_words({"\n", "\n",      "\r\n", ",",   " ",    "\"",   "id,n",
                                "ID", "Total,3", "Tot",  "a,1", "Mean", "x: y", "```",
                                "{",  "}",       "#",    "//",  "$$$$", "$",    "\xEF\xBB\xBF"}));
  });
}

TEST(Numbers, BothConventionsAndTheQuickWaysAgree) {
  check_property(3000, [] {
    const auto parts =
        rc::gen::element<std::string>("1", "0", "000", "25", ".", ",", " ", "-", "+", "e", "'");
    fuzz::numbers(joined(*rc::gen::resize(6, rc::gen::container<Records>(parts))));
  });
}

TEST(Scanners, EscapedTablesAgreeWithTheModel) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(300, [] {
      const Layout layout{.format = &kCsv, .quoted = pick(0, 4) > 0, .escape = '\\'};
      const std::string text =
          picked_noise(pick(0, 2) == 0 ? "a,\"\n\r\\" : "aaaaa,\"\n\\\\") + "\n";
      RC_ASSERT(scan_in_stretches(layout, text) == model_table(text, ',', layout.quoted, true));
    });
  });
}

TEST(Scanners, ParagraphsAgreeWithTheModel) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(200, [] {
      const std::string text = picked_noise(pick(0, 2) == 0 ? "a\n\r" : "a \n\r\r\r\r\r\r") + "a";
      RC_ASSERT(scan_in_stretches({&kParagraphs}, text) == model_paragraphs(text));
    });
  });
}

TEST(Scanners, GffAgreesWithTheModel) {
  check_property(500, [] {
    const std::string text =
        picked_words({"gene", "gene", "\n", "\n", "\r\n", "#", "##", "##FAS", "TA", "x>"}) + "\n" +
        picked_words({"gene", "\n", "\n##FASTA", "\n>"}) + "\n";
    RC_ASSERT(scan_in_stretches({&kGff}, text) == model_gff(text));
  });
}

TEST(Scanners, APatternAgreesWithTheModel) {
  check_property(200, [] {
    const std::string text = picked_words({"Game", "Ga", "me", "\n", "\n", "\r\n", "x"}) + "x";
    RC_ASSERT(scan_in_stretches({.format = &kPgn, .record_start = "Game"}, text) ==
              model_opened_by("Game", text));
  });
}

TEST(Scanners, APatternsShortCutsChangeNoAnswer) {
  check_property(300, [] {
    const auto atoms = rc::gen::element<std::string>("a", "b+", "[ab]{7}", "1?", "\\d*", ".", "\\b",
                                                     "$", "|", "(?i)A", "\\x00", "a*?", "[^a]");
    const std::string pattern = joined(*rc::gen::resize(5, rc::gen::container<Records>(atoms)));
    RE2::Options options;
    options.set_encoding(RE2::Options::EncodingLatin1);
    const RE2 plain(pattern, options);
    LinePattern quick(pattern);
    std::mt19937_64 random(*rc::gen::arbitrary<uint64_t>());
    for (int line = 0; line < 300; ++line) {
      const std::string text = line == 0 ? ""
                                         : noise(random, std::string("aaaabb1 A\xFF\0", 11), 3) +
                                               noise(random, "ab", random() % 30);
      RC_ASSERT(quick.begins(text) ==
                plain.Match(text, 0, text.size(), RE2::ANCHOR_START, nullptr, 0));
    }
  });
}

TEST(Scanners, BamAgreesWithTheModelEvenWhenBroken) {
  check_property(300, [] {
    std::string bytes;
    for (int left = pick(1, 8); left > 0; --left) {
      const auto size = pick(30U, 600U);
      bytes.append(reinterpret_cast<const char*>(&size), sizeof size).append(size, '\n');
    }
    if (pick(0, 2) == 0) bytes.erase(pick<size_t>(0, bytes.size()), 1);
    RC_ASSERT(scan_in_stretches({&kBam}, bytes) == model_bam(bytes));
  });
}

TEST(Scanners, InterleavedReadsComeInTwos) {
  check_property(200, [] {
    std::mt19937_64 random(*rc::gen::arbitrary<uint64_t>());
    Records reads = model_fastq(awkward_reads(random, pick(1U, 9U)) + "\n").value();
    for (std::string& read : reads) read.insert(1, "pair ");
    Parsed pairs = Records();
    for (size_t i = 0; i + 1 < reads.size(); i += 2) pairs->push_back(reads[i] + reads[i + 1]);
    if (reads.size() % 2 == 1) pairs.reset();
    RC_ASSERT(scan_in_stretches({.format = &kFastq, .interleaved = true}, joined(reads)) == pairs);
  });
}

TEST(Scanners, FastaAgreesWithTheModel) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(100, [] {
      const std::string text = ">" + picked_noise("AC>\n\r");
      RC_ASSERT(scan_in_stretches({format_of(Format::fasta)}, text) == model_fasta(text));
    });
  });
}

TEST(Scanners, FastqAgreesWithTheModelEvenWhenBroken) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(300, [] {
      std::mt19937_64 random(*rc::gen::arbitrary<uint64_t>());
      std::string text = awkward_reads(random, pick(1U, 8U));
      if (pick(0, 2) == 0)
        text.replace(pick<size_t>(0, text.size() - 1), 1, noise(random, "@+A\n", pick(0U, 3U)));
      RC_ASSERT(scan_in_stretches({format_of(Format::fastq)}, text) == model_fastq(text));
    });
  });
}

}  // namespace
}  // namespace ladle::test
