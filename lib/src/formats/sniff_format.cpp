#include "formats/sniff_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "codecs/codec.hpp"
#include "formats/head_lines.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

using namespace std::string_view_literals;

bool is_residue(char byte) {
  return (byte >= 'A' && byte <= 'Z') || (byte >= 'a' && byte <= 'z') || byte == '*' ||
         byte == '-' || byte == '.';
}

/// Whether the first record is a whole read.
bool is_fastq(HeadLines lines) {
  const std::string name(lines.next().value_or(""));
  size_t bases = 0;
  std::optional<std::string_view> line;
  while ((line = lines.next()) && std::ranges::all_of(*line, is_residue) && lines.number() < 4096) {
    bases += line->size();
  }
  if (!line || !line->starts_with('+') || (*line != "+" && line->substr(1) != name.substr(1))) {
    return false;
  }
  size_t qualities = 0;
  do {
    line = lines.next();
    if (!line || line->find(' ') != std::string_view::npos) return false;
    qualities += line->size();
  } while (qualities < bases);
  return qualities == bases;
}

/// Whether names are followed by bases, or by protein in capitals. A quoted mail has neither.
bool is_fasta(HeadLines lines) {
  std::optional<std::string_view> line;
  while ((line = lines.next()) && (line->starts_with(';') || line->empty())) {
  }
  if (!line || !line->starts_with('>')) return false;
  size_t residues = 0;
  size_t bases = 0;
  size_t capitals = 0;
  for (int seen = 0; seen < 20 && residues < kKiB && (line = lines.next()); ++seen) {
    if (line->starts_with('>')) continue;
    for (const char byte : line->substr(0, kKiB)) {
      if (!is_residue(byte)) return false;
      ++residues;
      bases += "ACGTUNacgtun-"sv.find(byte) != std::string_view::npos ? 1U : 0U;
      capitals += byte < 'a' ? 1U : 0U;
    }
  }
  return (residues >= 4 && bases * 10 >= residues * 9) || (residues >= 12 && capitals == residues);
}

std::string_view container_of(PeekStream& head, std::string_view suffix) {
  struct Magic {
    std::string_view bytes;
    std::string_view what;
  };
  // Each has a byte that text does not: PAR1 alone is also the name of a gene.
  constexpr std::array<Magic, 16> kMagics = {{{"PAR1\x15", "a Parquet file"},
                                              {"BAM\x01", "a BAM file"},
                                              {"BCF\x02", "a BCF file"},
                                              {"CRAM\x03", "a CRAM file"},
                                              {"PK\x05\x06", "a zip archive"},
                                              {"7z\xBC\xAF", "a 7z archive"},
                                              {"Rar!\x1A", "a RAR archive"},
                                              {"\xD0\xCF\x11\xE0", "an xls workbook"},
                                              {"ARROW1\0"sv, "an Arrow file"},
                                              {"Obj\x01", "an Avro file"},
                                              {"SQLite format 3\0"sv, "an SQLite database"},
                                              {"\x89HDF", "an HDF5 file"},
                                              {"\x93NUMPY", "a NumPy file"},
                                              {"\x04\x22\x4D\x18", "LZ4 data"},
                                              {"\x5D\0\0"sv, "LZMA data"},
                                              {"\x1F\x9D\x90", "compress (.Z) data"}}};
  for (const Magic& magic : kMagics) {
    if (head.starts_with(magic.bytes)) return magic.what;
  }
  if (suffix == ".parquet" && head.starts_with("PAR1")) return "a Parquet file";
  if (head.starts_with("PK\x03\x04")) {
    const std::string_view start = head.peek(kPageSize);
    const bool is_workbook = suffix == ".xlsx" || start.find("xl/work") != std::string_view::npos;
    return is_workbook ? "an xlsx workbook" : "a zip archive";
  }
  constexpr size_t kTarMagicAt = 257;
  if (head.peek_through('\n', kTarMagicAt).find('\0') != std::string_view::npos) {
    const std::string_view start = head.peek(kTarMagicAt + 6);
    if (start.size() == kTarMagicAt + 6 &&
        (start.ends_with("ustar\0"sv) || start.ends_with("ustar "))) {
      return "a tar archive";
    }
  }
  return {};
}

}  // namespace

std::string content_suffix(const std::filesystem::path& path) {
  std::filesystem::path name = path.filename();
  while (codec_of_suffix(name) != nullptr) name = name.stem();
  return lower_case(name.extension().native());
}

Format format_of_suffix(std::string_view suffix) {
  constexpr std::array<std::pair<std::string_view, Format>, 16> kSuffixes = {
      {{".csv", Format::csv},
       {".psv", Format::csv},
       {".tsv", Format::tsv},
       {".tab", Format::tsv},
       {".jsonl", Format::jsonl},
       {".ndjson", Format::jsonl},
       {".ldjson", Format::jsonl},
       {".json", Format::jsonl},
       {".fastq", Format::fastq},
       {".fq", Format::fastq},
       {".fasta", Format::fasta},
       {".fa", Format::fasta},
       {".fna", Format::fasta},
       {".faa", Format::fasta},
       {".ffn", Format::fasta},
       {".fas", Format::fasta}}};
  for (const auto& [known, format] : kSuffixes) {
    if (suffix == known) return format;
  }
  return Format::automatic;
}

Format format_of_content(PeekStream& head, char terminator) {
  if (head.starts_with("@") && is_fastq({head, terminator})) return Format::fastq;
  if ((head.starts_with(">") || head.starts_with(";")) && is_fasta({head, terminator})) {
    return Format::fasta;
  }
  return Format::lines;
}

void refuse_containers(PeekStream& head, const std::string& name, std::string_view suffix) {
  if (const std::string_view what = container_of(head, suffix); !what.empty()) {
    throw InputError(fmt::format(
        "{}: this is {}, not a sequence of records; unpack it or export it as text, or give "
        "--record-size or -f lines",
        name, what));
  }
}

JsonShape json_shape(PeekStream& head, char terminator) {
  HeadLines lines(head, terminator);
  std::optional<std::string_view> line;
  while ((line = lines.next()) && trimmed(*line).empty()) {
  }
  const std::string_view text = trimmed(line.value_or(""));
  if (!text.starts_with('[') && !text.starts_with('{')) return JsonShape::lines;
  std::int64_t depth = 0;
  bool is_nested = text.front() == '[';
  bool in_string = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    if (byte == '"') in_string = !in_string;
    if (in_string) {
      at += byte == '\\' ? 1 : 0;
    } else if (byte == '[' || byte == '{') {
      is_nested |= ++depth > 1;
    } else if (byte == ']' || byte == '}') {
      --depth;
    }
  }
  if (depth > 0 && !in_string && !lines.is_cut()) return JsonShape::document;
  return is_nested || lines.is_cut() ? JsonShape::nested_line : JsonShape::lines;
}

}  // namespace ladle
