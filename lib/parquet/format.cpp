// Defines Parquet as a RecordFormat. Parquet has no scanner: the reader in read/ turns its rows
// into records.

#include "parquet/read/parquet_reader.hpp"
#include "parquet/row_format.hpp"

namespace ladle {
namespace {

/// The magic alone is not enough, because PAR1 is also the name of a gene. It must be followed by a
/// page, a footer, or the length of an encrypted page or footer.
bool is_parquet(PeekStream& head, char /*terminator*/) {
  if (!head.starts_with("PAR1") && !head.starts_with("PARE")) return false;
  const std::string_view next = head.peek_through('\n', 8).substr(4);
  return next.starts_with('\x15') || next.starts_with('\x1C') ||
         (next.size() == 4 && next[2] == '\0' && next[3] == '\0');
}

void sniff_parquet(Sniffing& input) {
  if (!input.head.starts_with("PAR1") && !input.head.starts_with("PARE")) {
    throw InputError(input.name +
                     ": this is not Parquet, which begins with PAR1; name only Parquet files");
  }
  if (input.is_header_given() || input.options.header) {
    throw UsageError(input.name + " is Parquet, whose header is its schema; drop the option");
  }
}

void refuse_parquet_as_text(const Sniffing& input) {
  if (input.head.starts_with("PAR1\x15"))
    input.refuse("this is a Parquet file; drop the options that say otherwise");
  if (input.suffix != ".parquet") return;
  if (std::string_view("PAR1").starts_with(input.head.peek(4)))
    input.refuse("truncated: this Parquet file is empty; get a whole copy");
  if (input.is_format_guessed())
    input.refuse(
        "its name says Parquet, but its first bytes do not; get a good copy, or give --format");
}

}  // namespace

constexpr RecordFormat kParquet = parquet::with_rows({.name = "parquet",
                                                      .make_scanner = nullptr,
                                                      .recognises = is_parquet,
                                                      .sniff = sniff_parquet,
                                                      .open_reader = open_parquet_reader,
                                                      .is_named_by = has_parquet_name,
                                                      .refuse_as_text = refuse_parquet_as_text});

}  // namespace ladle
