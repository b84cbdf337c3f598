#include "formats/lines/known_texts.hpp"

#include <array>

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/lines/line_pattern.hpp"
#include "formats/lines/patterned.hpp"

namespace ladle {
namespace {

struct KnownText {
  /// The text that such a file begins with. Empty if only the suffix identifies it.
  std::string_view opening;
  std::string_view suffixes;
  /// Null if there is no safe rule for dividing the file into records.
  const RecordFormat* format;
  /// For kPatterned, the pattern. If `format` is null, the error message.
  std::string_view detail = {};
};

constexpr std::string_view kXmlRefusal =
    "this is XML, whose lines are not records; name the element that is one, as in --record-start "
    "'\\s*<item[ >]', or give -f lines";

constexpr auto kKnownTexts = std::to_array<KnownText>({
    {"BEGIN:VCARD", "", &kPatterned, "BEGIN:VCARD"},
    {"@<TRIPOS>", ".mol2", &kPatterned, "@<TRIPOS>MOLECULE"},
    {"LOCUS  ", ".gb .gbk .gbff .genbank", &kPatterned, "LOCUS "},
    {"ID   ", ".embl", &kPatterned, "ID   "},
    {"# STOCKHOLM", "", &kPatterned, "# STOCKHOLM"},
    {"##maf", "", &kPatterned, "a\\b"},
    {"BEGIN IONS", ".mgf", &kPatterned, "BEGIN IONS"},
    {"format-version:", ".obo", &kPatterned, "\\["},
    {"From MAILER-DAEMON", ".mbox", &kPatterned, "From "},
    {"@article{", ".bib", &kPatterned, "@"},
    {"TY  - ", ".ris", &kPatterned, "TY  - "},
    {"PMID- ", ".nbib", &kPatterned, "PMID-"},
    {"dn: ", ".ldif", &kParagraphs},
    {"", ".srt", &kParagraphs},
    {"# sent_id", "", &kParagraphs},
    {"# newdoc", "", &kParagraphs},
    {"#CHROM\t", "", &kVcf},
    {"[Event \"", "", &kPgn},
    {"<?xml", ".xml .xhtml .osm .rss .kml .gpx .tmx", nullptr, kXmlRefusal},
    {"<!DOCTYPE", "", nullptr, kXmlRefusal},
    {"<mediawiki", "", nullptr, kXmlRefusal},
    {"WARC/1.", "", nullptr,
     "this is WARC, whose payloads may hold any line; if none begins as a record does, give "
     "--record-start 'WARC/1\\.\\d$'"},
    {"BEGIN:VCALENDAR", "", nullptr,
     "this is iCalendar, whose last line would go with one event; drop that line, give "
     "--record-start BEGIN:VEVENT, and add it to the output"},
    {"WEBVTT", "", nullptr,
     "this is WebVTT; give -f paragraphs, and --header-lines for the lines above the first cue"},
    {"@relation ", ".arff", nullptr,
     "this is ARFF; give --header-lines for the lines up to and including @data"},
    {"%%MatrixMarket", "", nullptr,
     "this is Matrix Market, whose header counts the entries; give --header-lines for the lines "
     "above them, and correct that count in the output"},
    {"track type=wiggle_0", ".wig", nullptr,
     "this is a wiggle track, whose values depend on the lines above them; convert it to bedGraph"},
});

/// Whether the page begins with a line that opens an XML element, and later has a closing tag in
/// the middle of a line. A closing tag at the start of a line does not count, since a vocabulary
/// file has "</s>" on a line of its own.
bool opens_element(std::string_view page, const Layout& layout) {
  const std::string_view line = trimmed(layout.first_line_of(page));
  if (!line.starts_with('<') || !line.ends_with('>') || line.find("</") != std::string_view::npos)
    return false;
  for (size_t at = 0; (at = page.find("</", at + 1)) < page.size() - 2;) {
    if (page[at - 1] != layout.terminator && std::isalpha(static_cast<uint8_t>(page[at + 2])) != 0)
      return true;
  }
  return false;
}

/// Whether the head has what the rule needs: a line that matches the pattern, or an empty line for
/// paragraphs. A suffix is not proof, since one such as .gb has other uses. The opening is not
/// proof either, since the output of a search for the records' first lines begins the same way.
bool bears_out(const KnownText& kind, const Sniffing& input) {
  if (kind.format != &kPatterned && kind.format != &kParagraphs) return true;
  std::optional<LinePattern> pattern;
  if (kind.format == &kPatterned) pattern.emplace(std::string(kind.detail));
  HeadLines lines(input.head, input.layout.terminator);
  for (std::optional<std::string_view> line;
       lines.offset() < kHeadBytes && (line = lines.next());) {
    if (pattern ? pattern->begins(*line) : line->empty()) return true;
  }
  return false;
}

}  // namespace

const RecordFormat* format_of_known_text(Sniffing& input) {
  const std::string page(input.first_page());
  for (const KnownText& kind : kKnownTexts) {
    const bool opens_so = !kind.opening.empty() && trimmed(page).starts_with(kind.opening);
    if ((!opens_so && !is_among(input.suffix, kind.suffixes)) || !bears_out(kind, input)) continue;
    // A space-padded table whose first column is ID also begins like EMBL. Unlike EMBL, it has no
    // ';' in its first line.
    if (kind.opening == "ID   " && input.layout.first_line_of(page).find(';') == std::string::npos)
      continue;
    if (kind.format == nullptr) input.refuse(kind.detail);
    input.layout.record_start = kind.detail;
    return kind.format;
  }
  if (opens_element(page, input.layout)) input.refuse(kXmlRefusal);
  return nullptr;
}

}  // namespace ladle
