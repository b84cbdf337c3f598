#include "formats/containers.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "formats/registry.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

using namespace std::string_view_literals;

struct Container {
  std::string_view what;
  /// Tells the user how to get records out of the container.
  std::string_view advice = "export its rows as CSV, JSON Lines or Parquet";
};

constexpr Container kZip{"a zip archive",
                         "pipe a member in, as with 'unzip -p FILE MEMBER | ladle'"};
constexpr Container kCram{"a CRAM file", "pipe it in, as with 'samtools view -u FILE | ladle'"};

std::optional<Container> container_of(PeekStream& head, std::string_view suffix) {
  struct Magic {
    std::string_view bytes;
    Container container;
  };
  // Each magic number contains a byte that does not occur in text.
  constexpr std::array<Magic, 10> kMagics = {
      {{"BCF\x02", {"a BCF file", "pipe it in, as with 'bcftools view FILE | ladle'"}},
       {"CRAM\x02", kCram},
       {"CRAM\x03", kCram},
       {"PK\x05\x06", kZip},
       {"7z\xBC\xAF", {"a 7z archive", "unpack it, and name the folder"}},
       {"Rar!\x1A", {"a RAR archive", "unpack it, and name the folder"}},
       {"\xD0\xCF\x11\xE0", {"an xls workbook", "save the sheet as CSV"}},
       {"Obj\x01", {"an Avro file"}},
       {"SQLite format 3\0"sv, {"an SQLite database"}},
       {"\x89HDF", {"an HDF5 file"}}}};
  for (const Magic& magic : kMagics) {
    if (head.starts_with(magic.bytes)) return magic.container;
  }

  if (suffix == ".bed" && head.starts_with("l\x1B\x01")) {
    return Container{"a PLINK genotype file", "export it as VCF"};
  }
  if (head.starts_with("PK\x03\x04")) {
    const std::string_view start = head.peek(kPageSize);
    const bool is_workbook = suffix == ".xlsx" || start.find("xl/work") != std::string_view::npos;
    return is_workbook ? Container{"an xlsx workbook", "save the sheet as CSV"} : kZip;
  }
  return std::nullopt;
}

[[noreturn]] void refuse_container(const Sniffing& input, const Container& container) {
  input.refuse(
      fmt::format("this is {}, which ladle does not read; {}", container.what, container.advice));
}

struct Compression {
  std::string_view name;
  /// Empty if the format has no magic number that distinguishes it from text.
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

/// Whether the bytes are text, in any code page. Even a few bytes of compressed data contain a
/// control character, or lack a line end.
bool is_plain_text(std::string_view bytes) {
  const auto is_control = [](char byte) {
    return static_cast<uint8_t>(byte) < ' ' && byte != '\t' && byte != '\n' && byte != '\r';
  };
  const auto is_ascii = [](char byte) { return (byte & 0x80) == 0; };
  return std::ranges::none_of(bytes, is_control) &&
         (bytes.find('\n') != std::string_view::npos || std::ranges::all_of(bytes, is_ascii));
}

/// The two magic bytes of zlib can also begin a text, such as "x^2". So the bytes after them must
/// also inflate.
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
  // Truncating a valid stream after one page also gives a data error, but only after many bytes
  // have been inflated.
  return result == Z_OK || result == Z_BUF_ERROR || (start.size() == kPageSize && room > kKiB);
}

/// A suffix is trusted only if the content is not text: hosts.com.br may well be a plain list.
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

/// Whether the byte is a control character that no text uses. This excludes the control characters
/// in a terminal's log, and Hive's separators, which are the bytes 1 to 3.
bool is_binary_control(char byte) {
  const auto code = static_cast<uint8_t>(byte);
  return code == 0 || (code > 3 && code < '\a') || (code > '\r' && code < 0x1B);
}

}  // namespace

void refuse_containers(const Sniffing& input) {
  if (const Compression* kind = compression_of(input)) {
    throw InputError(fmt::format(
        "{}: this is {} data, which ladle cannot decode; pipe it in, as with '{} < FILE | ladle'",
        input.name, kind->name, kind->decoder));
  }
  if (const auto container = container_of(input.head, input.suffix))
    refuse_container(input, *container);
  for (const RecordFormat* format : all_formats()) {
    if (format->refuse_as_text != nullptr) {
      format->refuse_as_text(input);
    } else if (format->is_binary && format->recognises != nullptr &&
               format->recognises(input.head, '\n')) {
      input.refuse(
          fmt::format("its first bytes are those of {}; drop the options that say otherwise",
                      format == &kBam ? "BAM" : format->name));
    }
  }
}

void refuse_failed_downloads(const Sniffing& input) {
  if (input.head.starts_with("version https://git-lfs.github.com/spec/")) {
    input.refuse("this is a Git LFS pointer, and not the data; fetch that with 'git lfs pull'");
  }
  if (input.options.record_start) return;
  const std::string start = lower_case(trimmed(input.head.peek_some().substr(0, 256)));
  if (start.starts_with("<!doctype html") || start.starts_with("<html")) {
    input.refuse(
        "this is a web page, such as a failed download leaves; get the data, or give -f lines to "
        "sample the page's lines");
  }
}

void refuse_binary(const Sniffing& input) {
  // In compressed data, one byte in 15 is such a control character. Most other binary data has
  // more.
  constexpr size_t kOneByteIn = 64;
  const std::string_view start = input.first_page();
  const auto controls = static_cast<size_t>(std::ranges::count_if(start, is_binary_control));
  if (controls < 2 || controls * kOneByteIn < start.size()) return;
  input.refuse(
      "this looks binary; say what a record is with --record-size, -z or -f lines, or if it is "
      "UTF-16 or UTF-32 without a byte-order mark, convert it, as with 'iconv -f UTF-16LE -t "
      "UTF-8'");
}

void refuse_undeclared_header(const Sniffing& input) {
  if (!input.has_header() && kNpy.recognises(input.head, '\n'))
    input.refuse("this is a NumPy file, whose header says what a record is; drop --record-size");
}

}  // namespace ladle
