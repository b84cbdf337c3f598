#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/record_sink.hpp"
#include "formats/column.hpp"
#include "formats/header.hpp"
#include "formats/intent.hpp"
#include "formats/record_finder.hpp"
#include "formats/scanner.hpp"
#include "formats/sizer.hpp"
#include "ladle/report.hpp"
#include "storage/monitor.hpp"

namespace ladle {

class Context;
class RecordReader;
class RecordWriter;
struct Codec;
struct ReaderOpening;

/// An input whose layout is being settled.
struct Sniffing {
  /// It may be looked at, but not consumed.
  PeekStream& head;
  const std::string& name;
  /// In lower case, from under any compression suffix: ".csv" for "A.CSV.gz".
  std::string suffix;
  const InputOptions& options;
  const Monitor& monitor;
  const Intent& intent;
  /// The layout of the population's first input, if this is a later one.
  const Layout* first = nullptr;
  /// The suffix that a server's Content-Type stands for; empty if there is none.
  std::string_view declared_suffix = {};
  /// These start as what the options and the first line end say.
  Layout layout = {};
  HeaderExtent header = {};

  bool has_header() const { return header.bytes > 0 || header.lines > 0; }
  bool is_format_guessed() const { return options.format == Format::automatic; }
  /// The first page, or of a pipe whose records should flow, as much of that as has come.
  std::string_view first_page() const {
    return monitor.prefers_prompt_output() ? head.peek_some().substr(0, kPageSize)
                                           : head.peek(kPageSize);
  }
  /// Throws InputError.
  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(name + ": " + std::string(reason));
  }
  /// Whether the options say exactly where the header ends, or that there is none.
  bool is_header_given() const {
    return options.header_lines || options.header_bytes || options.header == false;
  }
};

/// Passes the chosen records on, and makes a note of an odd one. It throws InputError for one that
/// the selection must not have chosen by itself.
class RecordAudit : public RecordSink {
 public:
  /// Audits the whole records at the start of the data, so that even a count has seen some.
  virtual void look_at_head(std::string_view /*data*/) {}
};

/// Which records a selection never parts.
struct KeptTogether {
  /// All of them go to one output, or the user has said which go together.
  bool is_total = false;
  /// Those that agree in these columns stay together.
  std::vector<std::string> key = {};
};

struct AuditSetting {
  const Layout& layout;
  /// The number of the columns' names.
  size_t columns;
  KeptTogether kept_together;
  const Monitor& monitor;
  /// Null for `look_at_head`.
  RecordSink* next;
};

/// What a column is looked up in.
struct ColumnSource {
  std::vector<std::string> names;
  /// Opens the whole header, which may be large.
  std::function<PeekStream()> open_header;
  /// See Layout.
  const CommonSchema* schema = nullptr;
};

/// Reads a whole header, and passes on what it makes of it.
using HeaderFilter = void (*)(PeekStream& header, const Layout& layout, const ByteConsumer& out);

/// Gathers the header lines that later inputs have and the first lacks.
class HeaderMerger {
 public:
  virtual ~HeaderMerger() = default;

  /// Throws InputError, without a file name, if `later` contradicts an earlier header.
  virtual void add(PeekStream& first, PeekStream& later, const Layout& layout) = 0;
  /// Passes on the first header with those lines.
  virtual void merge(PeekStream& first, const Layout& layout, const ByteConsumer& out) const = 0;
  /// It changes whenever a line is gathered, and is 0 until then.
  virtual uint64_t digest() const = 0;
};

/// The header of a format that has a schema where others have lines of text. The format's readers
/// make it, and add each input to it in the order of the inputs.
class CommonSchema {
 public:
  virtual ~CommonSchema() = default;

  /// Reads what only a writer needs. It is called before the inputs are closed, and perhaps again.
  virtual void complete(Context& /*context*/) {}
  /// Called before each pass over the inputs.
  virtual void begin_pass() {}
  /// For a format that is read in pages: what a sample of that size has fetched.
  virtual std::optional<PageReport> pages(uint64_t /*records*/, uint64_t /*sampled*/) const {
    return std::nullopt;
  }
};

/// Appends a record to `out`, as the text that a program gets for it.
using RecordPrinter = std::function<void(std::string_view record, std::string& out)>;

/// All that is known of one format. It is a constant: what differs between inputs is in their
/// Layout.
///
/// A new format needs a name, a scanner and a line in formats.def. With those it is counted,
/// indexed, sampled, shuffled and split, from any source and codec and on a cluster. Whatever else
/// it leaves out is not done for it: it is then never guessed, probed, cut or mixed with another.
struct RecordFormat {
  /// What --format takes. Indexes store it, so it must never change.
  std::string_view name;
  /// In lower case, such as ".csv .psv".
  std::string_view suffixes = {};
  /// Null only for a format with a reader of its own.
  std::unique_ptr<Scanner> (*make_scanner)(const Layout& layout);

  /// It grows when a release changes what a record is, so that older indexes are made anew.
  unsigned rules = 1;

  /// Whether the content is unmistakable. Of text, it is asked only if the name says nothing.
  bool (*recognises)(PeekStream& head, char terminator) = nullptr;
  /// Settles the rest of the layout, and the header's extent. May throw InputError.
  void (*sniff)(Sniffing& input) = nullptr;
  /// Takes what else belongs to the header, after that extent. May throw InputError.
  void (*extend_header)(HeaderReader& header) = nullptr;
  /// Passes on the part of a header that all inputs must share. By default, that is all of it.
  HeaderFilter essence_of_header = nullptr;
  /// Where `header_mark` is set: what a line of the header defines. Empty if it may differ between
  /// inputs, as a date may.
  std::string (*definition_in)(std::string_view line) = nullptr;
  /// Set if the headers of several inputs are merged.
  std::unique_ptr<HeaderMerger> (*make_header_merger)() = nullptr;
  /// Passes on a header without its claim that the records are sorted.
  HeaderFilter unsorted_header = nullptr;
  /// Empty if a record's start cannot be found in mid-file.
  std::optional<RecordFinder> (*finder)(const Layout& layout) = nullptr;

  /// `row` is the header from the layout's `names_offset` on; empty if there is no such row.
  std::vector<std::string> (*column_names)(std::string_view row, const Layout& layout) = nullptr;
  /// Throws InputError if there is no such column.
  std::unique_ptr<Column> (*make_column)(const std::string& name,
                                         const ColumnSource& source) = nullptr;
  SizerFactory make_byte_sizer = sizer_of<ByteSizer>;
  /// Set if its records have bases.
  SizerFactory make_base_sizer = nullptr;
  /// Set if only some of those count towards a coverage.
  SizerFactory make_coverage_sizer = nullptr;
  /// May return null, as it should if it only makes notes and nobody takes them.
  std::unique_ptr<RecordAudit> (*make_audit)(const AuditSetting& setting) = nullptr;
  /// For people, where the name is too little: "records of 100 bytes".
  std::string (*describe)(const Layout& layout) = nullptr;

  /// For a format whose records are no ranges of its bytes: see readers/record_reader.hpp. It is
  /// called once the input's head has been read.
  std::unique_ptr<RecordReader> (*open_reader)(const ReaderOpening& opening) = nullptr;
  /// For a format whose files are more than a header and records: see output/format_writer.hpp. The
  /// result takes the records, and writes the bytes of whole files to `target`, which outlives it.
  std::unique_ptr<RecordWriter> (*make_writer)(RecordWriter& target, Context& context,
                                               size_t siblings) = nullptr;
  /// For a writer that can convert. Throws UsageError for a name that it cannot write.
  void (*check_output_name)(const std::filesystem::path& name) = nullptr;
  /// For a format whose records mean nothing to a program as they are.
  RecordPrinter (*make_printer)(const Layout& layout) = nullptr;
  /// Throws InputError for an input that is about to be read as text, but is or claims to be of
  /// this format.
  void (*refuse_as_text)(const Sniffing& input) = nullptr;

  /// Set if a file of this format is always compressed so.
  const Codec* output_codec = nullptr;

  /// It has no lines. `recognises` is asked before the name counts, and before ladle refuses what
  /// it takes for a container.
  bool is_binary = false;
  /// Its columns are stored apart. A scan reads only the columns that decide, and it needs no
  /// index.
  bool is_columnar = false;
  bool takes_delimiter = false;
  /// Whether its suffix outranks --delimiter, which otherwise means a table.
  bool ignores_delimiter = false;
  /// Whether --lines-per-record may stand beside it, and then takes its place.
  bool yields_to_line_groups = false;
  /// Whether inputs make one population even if their headers differ.
  bool header_is_comment = false;
  /// Whether a record starts with a name that its mate must share.
  bool has_mate_names = false;
};

/// For `make_scanner`.
template <class Kind>
std::unique_ptr<Scanner> scanner_of(const Layout& layout) {
  return std::make_unique<Kind>(layout);
}

#define LADLE_FORMAT(format) extern const RecordFormat format;
#include "formats/formats.def"
#undef LADLE_FORMAT

}  // namespace ladle
