#include "formats/containers.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

using namespace std::string_view_literals;

std::string_view container_of(PeekStream& head, std::string_view suffix) {
  struct Magic {
    std::string_view bytes;
    std::string_view what;
  };
  // Each has a byte that text does not.
  constexpr std::array<Magic, 12> kMagics = {{{"BCF\x02", "a BCF file"},
                                              {"CRAM\x02", "a CRAM file"},
                                              {"CRAM\x03", "a CRAM file"},
                                              {"PK\x05\x06", "a zip archive"},
                                              {"7z\xBC\xAF", "a 7z archive"},
                                              {"Rar!\x1A", "a RAR archive"},
                                              {"\xD0\xCF\x11\xE0", "an xls workbook"},
                                              {"ARROW1\0"sv, "an Arrow file"},
                                              {"Obj\x01", "an Avro file"},
                                              {"SQLite format 3\0"sv, "an SQLite database"},
                                              {"\x89HDF", "an HDF5 file"},
                                              {"\x93NUMPY", "a NumPy file"}}};
  for (const Magic& magic : kMagics) {
    if (head.starts_with(magic.bytes)) return magic.what;
  }
  if (suffix == ".bed" && head.starts_with("l\x1B\x01")) return "a PLINK genotype file";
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

struct Compression {
  std::string_view name;
  /// Empty if it has none that text lacks.
  std::string_view magic;
  std::string_view suffixes;
  std::string_view decoder;
};

constexpr Compression kZlib{"zlib", "", ".zz .zlib", "pigz -dzc"};
constexpr std::array<Compression, 9> kUndecodable = {{
    kZlib,
    {"Brotli", "", ".br .brotli", "brotli -dc"},
    {"LZ4", "\x04\x22\x4D\x18", ".lz4", "lz4 -dc"},
    {"legacy LZ4", "\x02\x21\x4C\x18", "", "lz4 -dc"},
    {"LZMA", "\x5D\0\0"sv, ".lzma", "xz -dc"},
    {"lzip", "LZIP\x01", ".lz", "lzip -dc"},
    {"lzop", "\x89LZO", ".lzo", "lzop -dc"},
    {"Snappy", "\xFF\x06\0\0sNaPpY"sv, ".sz .snappy", "snzip -dc"},
    {"compress (.Z)", "\x1F\x9D\x90", ".z", "gzip -dc"},
}};

/// In any code page. Even a few bytes of compressed data have a control among them, or no line end.
bool is_plain_text(std::string_view bytes) {
  const auto is_control = [](char byte) {
    return static_cast<uint8_t>(byte) < ' ' && byte != '\t' && byte != '\n' && byte != '\r';
  };
  const auto is_ascii = [](char byte) { return (byte & 0x80) == 0; };
  return std::ranges::none_of(bytes, is_control) &&
         (bytes.find('\n') != std::string_view::npos || std::ranges::all_of(bytes, is_ascii));
}

/// Its two bytes of magic can also begin a text, such as "x^2", so the rest must inflate too.
bool is_zlib(PeekStream& head) {
  if (!head.starts_with("x\x01") && !head.starts_with("x^") && !head.starts_with("x\x9C") &&
      !head.starts_with("x\xDA")) {
    return false;
  }
  if (is_plain_text(head.peek_through('\n', kPageSize)) &&
      is_plain_text(head.peek_some().substr(0, kPageSize)))
    return false;
  const std::string_view start = head.peek(kPageSize);
  std::array<Bytef, kPageSize> inflated{};
  uLongf room = inflated.size();
  const int result = uncompress(inflated.data(), &room,
                                reinterpret_cast<const Bytef*>(start.data()), start.size());
  // The cut after a page is a data error too, but comes only after much has been inflated.
  return result == Z_OK || result == Z_BUF_ERROR || (start.size() == kPageSize && room > kKiB);
}

/// A suffix counts only if the content is no text: hosts.com.br may well be a list.
const Compression* compression_of(const Sniffing& input) {
  for (const Compression& kind : kUndecodable) {
    if (!kind.magic.empty() && input.head.starts_with(kind.magic)) return &kind;
  }
  if (!input.options.decompress) return nullptr;
  if (is_zlib(input.head)) return &kZlib;
  for (const Compression& kind : kUndecodable) {
    if (is_among(input.suffix, kind.suffixes) && !is_plain_text(input.head.peek(kPageSize)))
      return &kind;
  }
  return nullptr;
}

/// Those that no text uses: not a terminal's log, nor Hive, whose separators are 1 to 3.
bool is_binary_control(char byte) {
  const auto code = static_cast<uint8_t>(byte);
  return code == 0 || (code > 3 && code < '\a') || (code > '\r' && code < 0x1B);
}

}  // namespace

void refuse_containers(const Sniffing& input) {
  if (const Compression* kind = compression_of(input)) {
    throw InputError(fmt::format(
        "{}: this is {} data, which ladle cannot decode; pipe it in, as with '{} < FILE | ladle', "
        "or give --record-size or -f lines",
        input.name, kind->name, kind->decoder));
  }
  if (kBam.recognises(input.head, '\n')) {
    throw InputError(input.name + ": this is a BAM file; drop the options that say otherwise");
  }
  if (input.head.starts_with("PAR1\x15")) {
    throw InputError(input.name + ": this is a Parquet file; drop the options that say otherwise");
  }
  if (input.suffix == ".parquet" && "PAR1"sv.starts_with(input.head.peek(4))) {
    throw InputError(input.name + ": truncated: this Parquet file is empty; get a whole copy");
  }
  if (input.suffix == ".parquet") {
    input.context.note_about(input.name,
                             "its name says Parquet, but its first bytes do not, so it is read as "
                             "text; if it is a failed download or a Git LFS pointer, get the file");
  }
  if (const std::string_view what = container_of(input.head, input.suffix); !what.empty()) {
    throw InputError(fmt::format(
        "{}: this is {}, not a sequence of records; unpack it or export it as text, or give "
        "--record-size or -f lines",
        input.name, what));
  }
}

void note_if_binary(const Sniffing& input) {
  // One byte in 15 of compressed data is such a control, and more of most other binary data.
  constexpr size_t kOneByteIn = 64;
  const std::string_view start = input.head.peek_some().substr(0, kPageSize);
  const auto controls = static_cast<size_t>(std::ranges::count_if(start, is_binary_control));
  if (controls < 2 || controls * kOneByteIn < start.size()) return;
  input.context.note_about(input.name,
                           "this looks binary, but is cut at its line ends; decompress it, or "
                           "settle it with --record-size, -z or -f lines");
}

}  // namespace ladle
