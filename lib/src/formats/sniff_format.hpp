#pragma once

#include <filesystem>

#include "formats/layout.hpp"
#include "storage/byte_stream.hpp"

// Which format an input has. None of these consumes anything.

namespace ladle {

/// In lower case, from under any compression suffix: ".csv" for "A.CSV.gz".
std::string content_suffix(const std::filesystem::path& path);

/// `automatic` if the suffix says nothing.
Format format_of_suffix(std::string_view suffix);

/// FASTQ or FASTA if the content is unmistakable, else lines.
Format format_of_content(PeekStream& head, char terminator);

/// Throws InputError if the input is Parquet, BAM, an archive or the like.
void refuse_containers(PeekStream& head, const std::string& name, std::string_view suffix);

enum class JsonShape {
  /// The first line is a whole value, or no JSON at all.
  lines,
  /// It is a whole array, or an object with others in it: a document, unless more lines follow.
  nested_line,
  /// A value spans lines.
  document,
};

JsonShape json_shape(PeekStream& head, char terminator);

}  // namespace ladle
