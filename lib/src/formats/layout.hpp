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

/// How a JSON Lines input treats a line that is not JSON.
enum class BadLines : uint8_t {
  refused,
  left_out,
  /// The line counts as a record. Either reading its columns will reject it later, or the format
  /// was guessed from the content alone, and a log may mix JSON with plain text.
  kept,
};

/// Hashes of the first reads of a FASTQ input, for finding its mate. Two inputs are mates if they
/// agree in `names` and differ in `side`. Both are 0 for any other input.
struct FirstReads {
  uint64_t names = 0;
  uint64_t side = 0;
};

/// Where the records of one input come from.
struct Origin {
  /// The input's name for messages, which is also the value of the column `_file`.
  std::string name;
  std::filesystem::path location;
  /// With --union-by-name: the names of this input's own columns.
  std::vector<std::string> column_names = {};
};

/// How an input's bytes divide into a header and records.
struct Layout {
  const RecordFormat* format = &kLines;
  /// Nonzero only for fixed-size records, which have no lines.
  uint64_t record_size = 0;
  /// For fixed-size records: their number, if the header states it.
  std::optional<uint64_t> stated_records = {};
  /// For a NumPy file: the type and the shape of one record. Inputs must agree in it.
  std::string array_type = {};
  /// For a JSON array: how its first element begins, as a hint at where the others begin.
  std::string element_lead = {};
  uint64_t lines_per_record = 1;
  /// The byte that ends a line.
  char terminator = '\n';
  /// Whether the first line ends with CR LF.
  bool crlf = false;
  char delimiter = ',';
  /// Whether a table's fields can be quoted.
  bool quoted = false;
  /// Whether a space follows each separator. If so, a quote after such spaces also opens a field.
  bool spaced = false;
  /// In a table, the escape character, which makes the next byte plain text.
  std::optional<char> escape;
  /// How many fields a table's first rows would have if backslashes were escapes.
  uint32_t width = 0;
  /// The byte that begins every header line and never begins a record; 0 if there is no such byte.
  char header_mark = 0;
  /// Whether a record is two FASTQ reads.
  bool interleaved = false;
  /// Whether the input is refused if neighbouring FASTQ reads turn out to be mates.
  bool refuses_mates = false;
  /// Whether the first alignments of SAM or BAM include paired ones.
  bool has_pairs = false;
  FirstReads first_reads = {};
  BadLines bad_lines = BadLines::refused;
  /// These are the options of the same names.
  bool skip_bad = false;
  bool verbatim = false;
  std::optional<char> decimal;
  /// True if no option said what a record is.
  bool is_guessed = true;
  /// The input's suffix, as `content_suffix` returns it.
  std::string suffix;
  /// Whether this JSON input is a single document if it turns out to have only one line.
  bool may_be_document = false;
  /// An RE2 pattern that matches the start of a record's first line. Empty for formats that do not
  /// use a pattern.
  std::string record_start;
  /// Null unless the format has its own reader, and that reader has set the schema.
  std::shared_ptr<CommonSchema> schema;

  /// For a table: what its first rows show about its columns.
  std::shared_ptr<const TableProfile> profile;
  /// For a table: the lines of its header, normalised by `folded`. For BED: its line of names. If
  /// one of these lines appears again, it is not a record.
  std::shared_ptr<const std::vector<std::string>> header_rows;
  /// Used if `header_mark` is set: the sorted hashes of the header lines that define something.
  std::shared_ptr<const std::vector<uint64_t>> definitions;

  /// The offset in the decoded bytes where the records start, after any byte-order mark and header.
  uint64_t data_start = 0;
  uint64_t header_lines = 0;
  /// The offset within the header of the row that names the columns.
  std::optional<uint64_t> names_offset;
  /// Null unless this is the layout of an input.
  std::shared_ptr<Origin> origin;

  bool has_fixed_size() const { return record_size > 0; }

  /// Saves memory by sharing `header_rows` and `definitions` with `other`, where they are equal.
  void reuse_header_data_of(const Layout& other);
  std::unique_ptr<Scanner> make_scanner() const;

  /// Returns nullopt if the start of a record cannot be found in the middle of a file.
  std::optional<RecordFinder> finder() const;

  /// Returns `bytes` up to and including the first line end, or all of `bytes` if there is none.
  std::string_view first_line_of(std::string_view bytes) const;

  /// Returns `line` without its line end, and without a CR before the line end.
  std::string_view text_of(std::string_view line) const;

  /// Returns the bytes that would complete the last line of an input that ends with `last_byte`.
  std::string missing_line_end(char last_byte) const;

  /// Layouts that give the same records have the same signature. Indexes store the signature, so it
  /// must change only when the rules for a format's records change.
  std::string signature() const;

  std::string description() const;
};

}  // namespace ladle
