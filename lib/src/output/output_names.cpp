#include "output/output_names.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/column_choice.hpp"
#include "formats/registry.hpp"
#include "formats/sniff.hpp"
#include "ladle/ladle.hpp"
#include "output/numbered_files.hpp"

namespace ladle {
namespace {

/// Of these, ladle writes only the first. The others must be spelt like ".tar.xz".
constexpr std::string_view kCompressedTarSuffixes = ".tgz .tbz2 .txz .tzst";

/// Whether records with this layout form a valid file of the format `named` without conversion.
bool fits_format(const Layout& layout, const RecordFormat& named) {
  const RecordFormat& own = *layout.format;
  const bool has_tabs = layout.delimiter == '\t';
  if (own.takes_delimiter && named.takes_delimiter) {
    return layout.width == 1 || has_tabs == (&named == &kTsv);
  }
  // With -f lines, --record-start and the like, only the user knows what the records are.
  const bool is_up_to_user =
      !layout.is_guessed && !own.is_binary && own.suffixes.empty() && own.recognises == nullptr;
  return &named == &own || is_up_to_user || (&named == &kTsv && has_tabs && !own.is_binary);
}

bool fits_suffix(const Layout& layout, const std::string& suffix) {
  const RecordFormat& format = *layout.format;
  if (suffix == ".tgz") return &format == &kTar;
  if (suffix == layout.suffix && format.output_codec == nullptr)
    return &format == &kNpy || (suffix != ".npy" && !is_among(suffix, kCompressedTarSuffixes));
  if (suffix == fmt::format(".{}", format.name) && !format.takes_delimiter) return true;
  const RecordFormat* named = format_of_suffix(suffix);
  // No format lists .bam or .vcf as its suffix, because BAM and VCF are recognised by content.
  if (suffix == ".bam" || (is_foreign_suffix(suffix) && format_of_suffix(suffix) != &format))
    return false;
  if (suffix == ".vcf" && layout.record_start.empty()) named = &kVcf;
  return named != nullptr ? fits_format(layout, *named) : !is_foreign_suffix(suffix);
}

}  // namespace

void check_marks_are_filled(std::string_view name) {
  const std::string file = std::filesystem::path(name).filename();
  if (file.find(kMateMark) != std::string::npos) {
    throw UsageError(printable(name) + ": only 'ladle split --paired' fills in {mate}");
  }
  if (file.find(kNumberMark) != std::string::npos) {
    throw UsageError(printable(name) +
                     ": nothing fills in this {}; the last one in a name becomes a number with "
                     "--shard-records, --shard-bytes or --folds");
  }
}

bool is_foreign_suffix(std::string_view suffix) {
  return is_among(suffix, kCompressedTarSuffixes) ||
         is_among(suffix,
                  ".arrows .parquet .parq .pq .pqt .geoparquet .arrow .feather .ipc .orc .avro "
                  ".xlsx .xls "
                  ".ods .pkl .pickle .h5 .hdf5 .npy .npz .rds .dta .sav .db .sqlite .zip .tar .7z "
                  ".rar .lz4 .bam .cram .bcf");
}

const Codec* codec_of_output(const std::filesystem::path& path, const RecordFormat& format) {
  if (format.output_codec != nullptr) return format.output_codec;
  // Python's tarfile, and so WebDataset, streams a gzip file only if that is one plain member.
  const bool is_gzip = is_among(lower_case(path.extension().native()), ".gz .tgz");
  return &format == &kTar && is_gzip ? &kGzip : codec_to_write(path);
}

bool fits_output_name(const std::filesystem::path& path, const CommonHeader& header) {
  const Layout& layout = header.layout();
  const RecordFormat& format = *layout.format;
  const std::string suffix = content_suffix(path);
  const Codec* codec = codec_to_write(path);
  const bool fits_codec =
      format.output_codec == nullptr || codec == nullptr || codec == format.output_codec;
  // An empty input has no format, and an empty output is valid in any text format.
  return header.is_set() ? fits_codec && fits_suffix(layout, suffix) : !is_foreign_suffix(suffix);
}

void check_output_name(const std::filesystem::path& path, const CommonHeader& header) {
  const Layout& layout = header.layout();
  const RecordFormat& format = *layout.format;
  if (format.check_output_name != nullptr) return format.check_output_name(path);
  if (fits_output_name(path, header)) return;
  const std::string suffix = content_suffix(path);

  const std::string own_suffix =
      format.takes_delimiter ? (layout.delimiter == '\t' ? "tsv" : "csv")
      : !format.is_binary && format.suffixes.empty() && format.recognises == nullptr
          ? "txt"
          : std::string(format.name);
  const bool is_for_samtools =
      (&format == &kSam || &format == &kBam) && is_among(suffix, ".sam .bam .cram");
  const char* const other_way =
      is_for_samtools         ? ", or pipe it into samtools view"
      : is_row_format(format) ? ", or any of .csv, .tsv, .jsonl, .parquet and .arrow"
      : is_plain_text(layout) ? ", or make a table of it with --columns text"
                              : "";
  throw UsageError(
      fmt::format("{}: the output is {} as the input is, and is not converted; name it .{}{}",
                  printable(path.native()), layout.description(), own_suffix, other_way));
}

}  // namespace ladle
