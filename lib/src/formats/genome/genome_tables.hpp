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
/// them.
void take_header_lines(HeaderReader& header, bool (*is_header)(std::string_view line));

/// Whether the stream begins with one of these.
bool starts_with_any(PeekStream& text, std::initializer_list<std::string_view> prefixes);

/// The words that spaces or tabs separate.
std::vector<std::string> words_of(std::string_view text);

/// As for a table, but any number will do: a row may have more fields than there are names.
std::unique_ptr<Column> make_genome_column(const std::string& name, const ColumnSource& source);

constexpr std::string_view kSequencesLine = "##FASTA";

/// A record is a line that is not empty and does not begin with '#'. With `ends_at_sequences`,
/// nothing is a record from a ##FASTA line, or one that begins with '>', on.
std::unique_ptr<Scanner> make_commented_scanner(const Layout& layout, bool ends_at_sequences);

}  // namespace ladle
