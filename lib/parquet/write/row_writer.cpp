#include "parquet/write/row_writer.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "codecs/codec.hpp"
#include "formats/registry.hpp"
#include "formats/sniff.hpp"
#include "ladle/ladle.hpp"
#include "output/output_names.hpp"

namespace ladle {

bool has_parquet_name(const std::filesystem::path& path) {
  const std::string suffix = content_suffix(path);
  const bool is_tagged = lower_case(path.stem().extension().native()) == ".parquet" &&
                         is_among(suffix, ".snappy .tmp");
  return is_tagged || is_among(suffix, ".parquet .parq .pq .pqt .geoparquet");
}

bool has_arrow_name(const std::filesystem::path& path) {
  return is_among(content_suffix(path), kArrowSuffixes);
}

RowFormat row_format_of(const std::filesystem::path& path) {
  if (has_arrow_name(path)) return RowFormat::arrow;
  const std::string suffix = content_suffix(path);
  if (has_parquet_name(path)) {
    if (codec_of_suffix(path) == nullptr) return RowFormat::parquet;
    throw UsageError(printable(path.native()) +
                     ": Parquet is compressed within; end the name with .parquet");
  }
  if (suffix == ".csv") return RowFormat::csv;
  if (format_of_suffix(suffix) == &kTsv) return RowFormat::tsv;
  const RecordFormat* named = format_of_suffix(suffix);
  if ((named != nullptr && named != &kJsonLines) || is_foreign_suffix(suffix)) {
    throw UsageError(
        printable(path.native()) +
        ": the rows of Parquet and Arrow are written as .parquet, .arrow, .jsonl, .csv or .tsv");
  }
  return RowFormat::json_lines;
}

std::unique_ptr<RecordWriter> make_row_writer(RecordWriter& target, Context& context,
                                              size_t siblings) {
  const RowFormat format = row_format_of(target.destination().path);
  return format == RowFormat::parquet || format == RowFormat::arrow
             ? make_parquet_writer(target, context, siblings)
             : make_text_writer(format, target, context, siblings);
}

}  // namespace ladle
