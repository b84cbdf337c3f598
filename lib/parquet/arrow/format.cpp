// Defines Arrow files and streams as a RecordFormat. Their rows travel as those of Parquet do.

#include "parquet/arrow/arrow_file.hpp"
#include "parquet/arrow/arrow_reader.hpp"
#include "parquet/row_format.hpp"

namespace ladle {
namespace {

/// A stream has no magic, but begins with a mark and the size of its schema.
bool is_arrow(PeekStream& head, char /*terminator*/) {
  if (head.starts_with(parquet::kArrowMagic)) return true;
  if (!head.starts_with(parquet::kMessageMark)) return false;
  const std::string_view start = head.peek(8);
  return start.size() == 8 && start[4] % 4 == 0 && start[7] == '\0';
}

void sniff_arrow(Sniffing& input) {
  if (input.head.starts_with("FEA1"))
    input.refuse("this is Feather 1, which is not Arrow; write it again as Feather 2");
  if (input.head.peek(8).size() < 8)
    input.refuse("truncated: it is too short for an Arrow file; get a whole copy");
  if (!is_arrow(input.head, 0))
    input.refuse("this is not an Arrow file or stream; get a good copy, or give --format");
  if (input.is_header_given() || input.options.header)
    throw UsageError(input.name + " is Arrow, whose header is its schema; drop the option");
}

}  // namespace

constexpr RecordFormat kArrow = parquet::with_rows({.name = "arrow",
                                                    .suffixes = kArrowSuffixes,
                                                    .make_scanner = nullptr,
                                                    .recognises = is_arrow,
                                                    .sniff = sniff_arrow,
                                                    .open_reader = open_arrow_reader,
                                                    .is_named_by = has_arrow_name});

}  // namespace ladle
