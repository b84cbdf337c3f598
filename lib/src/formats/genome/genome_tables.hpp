#pragma once

#include "formats/record_format.hpp"

// What VCF, SAM, GFF, BED and pairs share: a block of header lines, and then lines of fields that
// tabs separate and nothing quotes.

namespace ladle {

/// An option that gives the header's extent is taken at its word.
void sniff_genome_table(Sniffing& input);
/// The same where each header line begins with that byte.
void sniff_marked_table(Sniffing& input, char header_mark);

/// Whether it is for a genome browser. A sequence named "track" would have a tab after it.
bool is_browser_line(std::string_view line);

/// Takes lines for as long as `is_header` says so of their first bytes, and empty ones between
/// them. The last one may name the columns, unless `is_names` is given.
void take_header_lines(HeaderReader& header, bool (*is_header)(std::string_view line),
                       bool (*is_names)(std::string_view line) = nullptr);

/// A HeaderFilter that passes on what the format's `definition_in` makes of each line.
void pass_definitions(PeekStream& header, const Layout& layout, const ByteConsumer& out);

/// How much of a header's line is held against one that comes among the records.
constexpr size_t kComparedHeaderBytes = 64 * kKiB;
/// For Layout::definitions. Empty if the line, which may have its line end, defines nothing.
std::optional<uint64_t> hash_of_definition(std::string_view line, const Layout& layout);

/// Whether the stream begins with one of these.
bool starts_with_any(PeekStream& text, std::initializer_list<std::string_view> prefixes);

/// The words that spaces or tabs separate.
std::vector<std::string> words_of(std::string_view text);

/// As for a table, but any number will do: a row may have more fields than there are names.
std::unique_ptr<Column> make_genome_column(const std::string& name, const ColumnSource& source);

constexpr std::string_view kSequencesLine = "##FASTA";

/// A record is a line that is not empty and no line of a header. One that begins with the layout's
/// `header_mark` is refused if it defines something that the header does not.
std::unique_ptr<Scanner> make_marked_scanner(const Layout& layout);

/// A record is a line that is not empty, is not for a genome browser and does not begin with '#'.
/// With `ends_at_sequences`, nothing is a record from a ##FASTA line, or one that begins with '>',
/// on.
std::unique_ptr<Scanner> make_commented_scanner(const Layout& layout, bool ends_at_sequences);

}  // namespace ladle
