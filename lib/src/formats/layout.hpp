#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"
#include "ladle/options.hpp"

namespace ladle {

struct RecordFormat;
struct RecordFinder;
class TableProfile;
class Scanner;
class CommonSchema;

extern const RecordFormat kLines;

/// What becomes of a line of JSON Lines that is not JSON.
enum class BadLines : uint8_t {
  refused,
  left_out,
  /// It is a record. Either its columns will be found bad, or only the content said that this is
  /// JSON Lines, and a log may mix that with plain text.
  kept,
};

/// What the first reads of a FASTQ input say about its mate. Two inputs are mates if they agree in
/// `names` and differ in `side`. Both are hashes, and 0 for any other input.
struct FirstReads {
  uint64_t names = 0;
  uint64_t side = 0;
};

/// How an input's bytes divide into a header and records.
struct Layout {
  const RecordFormat* format = &kLines;
  /// Not 0 for fixed-size records, which have no lines.
  uint64_t record_size = 0;
  uint64_t lines_per_record = 1;
  /// The byte that ends a line.
  char terminator = '\n';
  /// Whether the first line ends with CR LF.
  bool crlf = false;
  char delimiter = ',';
  /// Whether a table's fields can be quoted.
  bool quoted = false;
  /// Whether a space follows each separator, so that a quote opens a field after spaces too.
  bool spaced = false;
  /// In a table, it makes the next byte plain text.
  std::optional<char> escape;
  /// How many fields a table's first rows would have if backslashes were escapes.
  uint32_t width = 0;
  /// What begins every header line and no record; 0 if there is no such byte.
  char header_mark = 0;
  /// Whether a record is two FASTQ reads.
  bool interleaved = false;
  /// Whether neighbouring FASTQ reads that are mates must not count as two records.
  bool refuses_mates = false;
  /// Whether the first alignments of SAM or BAM include paired ones.
  bool has_pairs = false;
  FirstReads first_reads = {};
  BadLines bad_lines = BadLines::refused;
  /// These are the options of the same names.
  bool skip_bad = false;
  bool verbatim = false;
  std::optional<char> decimal;
  /// Whether no option said what a record is.
  bool is_guessed = true;
  /// The input's, as `content_suffix` gives it.
  std::string suffix;
  /// JSON that is a single document if it turns out to have only one line.
  bool may_be_document = false;
  /// What the first line of a record begins with, as an RE2 pattern; empty for other formats.
  std::string record_start;
  /// Null unless the format has a reader of its own that has set it.
  std::shared_ptr<CommonSchema> schema;

  /// Of a table: what its first rows are like.
  std::shared_ptr<const TableProfile> profile;
  /// Of a table: the lines of its header, as `folded` gives them. Of BED: its line of names. None
  /// is a record if it comes again.
  std::shared_ptr<const std::vector<std::string>> header_rows;
  /// Where `header_mark` is set: the sorted hashes of the header's lines that define something.
  std::shared_ptr<const std::vector<uint64_t>> definitions;

  /// The records start here in the decoded bytes, after any byte-order mark and header.
  uint64_t data_start = 0;
  uint64_t header_lines = 0;
  /// Where in the header the row starts that names the columns.
  std::optional<uint64_t> names_offset;

  bool has_fixed_size() const { return record_size > 0; }

  /// Keeps one copy of what it knows of its header, if `other` knows the same.
  void share_memory_with(const Layout& other);
  std::unique_ptr<Scanner> make_scanner() const;

  /// Empty if a record's start cannot be found in mid-file.
  std::optional<RecordFinder> finder() const;

  /// `bytes` through their first line end, or all of them.
  std::string_view first_line_of(std::string_view bytes) const;

  /// A line without its line end, and without the CR before that.
  std::string_view text_of(std::string_view line) const;

  /// What a line that ends the input with `last_byte` still needs.
  std::string missing_line_end(char last_byte) const;

  /// Equal for layouts that give the same records. Indexes store it, so it changes only together
  /// with the rules for a format's records.
  std::string signature() const;

  std::string description() const;
};

}  // namespace ladle
