#pragma once

#include "formats/record_format.hpp"

// Code shared by VCF, SAM, GFF, BED and pairs. Each has a block of header lines, followed by lines
// of unquoted, tab-separated fields.

namespace ladle {

/// Sets the separator to a tab. If an option gives the header's extent, the format adds no further
/// lines to the header.
void sniff_genome_table(Sniffing& input);
/// Like `sniff_genome_table`, for a format in which each header line begins with `header_mark`.
void sniff_marked_table(Sniffing& input, char header_mark);

/// Whether the line is a "track" or "browser" line for a genome browser. A record of a sequence
/// named "track" does not match, since it has a tab after the name.
bool is_browser_line(std::string_view line);

/// Adds lines to the header for as long as `is_header` accepts their first bytes. Empty lines
/// between them are included. The last line that `is_names` accepts is marked as the one that may
/// name the columns. Without `is_names`, the last header line is marked.
void take_header_lines(HeaderReader& header, bool (*is_header)(std::string_view line),
                       bool (*is_names)(std::string_view line) = nullptr);

/// A HeaderFilter that passes on the result of the format's `definition_in` for each line.
void pass_definitions(PeekStream& header, const Layout& layout, const ByteConsumer& out);

/// When a header line appears among the records, at most this many bytes of it are compared with
/// the lines of the header.
constexpr size_t kComparedHeaderBytes = 64 * kKiB;
/// Returns a line's hash for Layout::definitions, or nullopt if the line defines nothing. `line`
/// may include its line end.
std::optional<uint64_t> hash_of_definition(std::string_view line, const Layout& layout);

/// Whether the stream begins with one of `prefixes`.
bool starts_with_any(PeekStream& text, std::initializer_list<std::string_view> prefixes);

/// Splits `text` into words at spaces and tabs.
std::vector<std::string> words_of(std::string_view text);

/// Like `make_table_column`, but accepts any column number, since a row may have more fields than
/// there are names.
std::unique_ptr<Column> make_genome_column(const std::string& name, const ColumnSource& source);

constexpr std::string_view kSequencesLine = "##FASTA";

/// A record is a line that is neither empty nor a header line. A header line begins with the
/// layout's `header_mark`. If such a line appears among the records and defines something that the
/// header does not, the input is refused.
std::unique_ptr<Scanner> make_marked_scanner(const Layout& layout);

/// A record is a line that is not empty, is not for a genome browser and does not begin with '#'.
/// With `ends_at_sequences`, the records end at the first line that begins with ##FASTA or '>'.
std::unique_ptr<Scanner> make_commented_scanner(const Layout& layout, bool ends_at_sequences);

}  // namespace ladle
