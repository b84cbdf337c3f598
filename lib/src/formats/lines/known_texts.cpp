#include "formats/lines/known_texts.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text.hpp"

namespace ladle {
namespace {

struct KnownText {
  std::string_view name;
  /// How it begins; empty if only its suffix tells.
  std::string_view opening;
  std::string_view suffixes;
  std::string_view option;
};

constexpr std::string_view kByElement = "--record-start '\\s*<ELEMENT[ >]'";
constexpr std::string_view kByTitle = "--record-start and a pattern for the molecules' titles";

constexpr auto kKnownTexts = std::to_array<KnownText>({
    {"XML", "<?xml", ".xml .xhtml .osm .rss .kml .gpx .tmx", kByElement},
    {"XML or HTML", "<!DOCTYPE", ".html .htm", kByElement},
    {"HTML", "<!doctype", "", kByElement},
    {"HTML", "<html", "", kByElement},
    {"XML", "<mediawiki", "", kByElement},
    {"WARC", "WARC/", ".warc .wet .wat", "--record-start 'WARC/\\d'"},
    {"vCard", "BEGIN:VCARD", "", "--record-start BEGIN:VCARD"},
    {"iCalendar", "BEGIN:VCALENDAR", "", "--record-start BEGIN:VEVENT"},
    {"SDF", "", ".sdf .sd .mol", kByTitle},
    {"MOL2", "@<TRIPOS>", ".mol2", "--record-start '@<TRIPOS>MOLECULE'"},
    {"GenBank", "LOCUS  ", ".gb .gbk .gbff .genbank", "--record-start 'LOCUS '"},
    {"EMBL", "", ".embl", "--record-start 'ID   '"},
    {"Stockholm", "# STOCKHOLM", "", "--record-start '# STOCKHOLM'"},
    {"a multiple alignment", "##maf", "", "--record-start 'a\\b'"},
    {"MGF", "BEGIN IONS", ".mgf", "--record-start 'BEGIN IONS'"},
    {"OBO", "format-version:", ".obo", "--record-start '\\['"},
    {"a mailbox", "From MAILER-DAEMON", ".mbox", "--record-start 'From '"},
    {"BibTeX", "@article{", ".bib", "--record-start @"},
    {"RIS", "TY  - ", ".ris", "--record-start 'TY  - '"},
    {"MEDLINE", "PMID- ", ".nbib", "--record-start PMID-"},
    {"LDIF", "dn: ", ".ldif", "-f paragraphs"},
    {"subtitles", "WEBVTT", ".srt .vtt", "-f paragraphs"},
    {"CoNLL-U", "# sent_id", "", "-f paragraphs"},
    {"CoNLL-U", "# newdoc", "", "-f paragraphs"},
    {"VCF", "#CHROM\t", "", "-f vcf"},
    {"PGN", "[Event \"", "", "-f pgn"},
    {"ARFF", "@relation ", ".arff", "--header-lines"},
    {"Matrix Market", "%%MatrixMarket", "", "--header-lines"},
    {"wiggle", "track type=wiggle_0", ".wig", "--record-start '(fixed|variable)Step'"},
});

/// The kinds that take more than their opening to tell.
std::optional<KnownText> told_by_lines(std::string_view start, const Layout& layout) {
  std::array<std::string_view, 4> lines;
  std::string_view rest = start;
  for (std::string_view& line : lines) {
    line = trimmed(layout.first_line_of(rest));
    rest.remove_prefix(layout.first_line_of(rest).size());
  }
  const auto has = [](std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
  };
  if (lines[3].ends_with(" V2000") || lines[3].ends_with(" V3000"))
    return KnownText{"SDF", "", "", kByTitle};
  if (lines[0].starts_with("ID   ") && has(lines[0], ";")) {
    return KnownText{"EMBL or UniProt", "", "", "--record-start 'ID   '"};
  }
  const bool opens_element =
      lines[0].starts_with('<') && lines[0].ends_with('>') && !has(lines[0], "</");
  if (opens_element && has(start, "</")) return KnownText{"XML", "", "", kByElement};
  return std::nullopt;
}

std::optional<KnownText> known_text_of(const Sniffing& input) {
  // No more than has arrived, so that a slow pipe is not held up for a note.
  const std::string_view start = input.head.peek_some().substr(0, kPageSize);
  if (start.empty()) return std::nullopt;
  for (const KnownText& kind : kKnownTexts) {
    if (!kind.opening.empty() && trimmed(start).starts_with(kind.opening)) return kind;
  }
  for (const KnownText& kind : kKnownTexts) {
    if (is_among(input.suffix, kind.suffixes)) return kind;
  }
  return told_by_lines(start, input.layout);
}

}  // namespace

bool note_if_known_text(const Sniffing& input) {
  const std::optional<KnownText> kind = known_text_of(input);
  if (!kind) return false;
  input.context.note_about(
      input.name,
      fmt::format("this looks like {}, but each line counts as a record; settle it with {}, or "
                  "with -f lines",
                  kind->name, kind->option));
  return true;
}

void note_if_web_page(const Sniffing& input) {
  const std::string start = lower_case(trimmed(input.head.buffered().substr(0, 64)));
  if (!start.starts_with("<!doctype html") && !start.starts_with("<html")) return;
  input.context.note_about(
      input.name,
      fmt::format(
          "this looks like a web page, such as one that asks for a login, but is read as {}",
          input.layout.format->name));
}

}  // namespace ladle
