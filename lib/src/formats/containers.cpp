#include "formats/containers.hpp"

#include <fmt/core.h>

#include <array>

#include "ladle/error.hpp"

namespace ladle {
namespace {

using namespace std::string_view_literals;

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

void refuse_containers(const Sniffing& input) {
  if (const std::string_view what = container_of(input.head, input.suffix); !what.empty()) {
    throw InputError(fmt::format(
        "{}: this is {}, not a sequence of records; unpack it or export it as text, or give "
        "--record-size or -f lines",
        input.name, what));
  }
}

}  // namespace ladle
