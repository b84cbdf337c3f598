#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/record_sink.hpp"
#include "formats/column.hpp"
#include "formats/envelope.hpp"
#include "formats/header.hpp"
#include "formats/intent.hpp"
#include "formats/name_meanings.hpp"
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
struct ColumnType;
struct ReaderOpening;

/// An input whose layout is being determined.
struct Sniffing {
  /// The caller may peek at the head, but not consume it.
  PeekStream& head;
  const std::string& name;
  /// The suffix in lower case, ignoring any compression suffix: ".csv" for "A.CSV.gz".
  std::string suffix;
  const InputOptions& options;
  const Monitor& monitor;
  const Intent& intent;
  /// The layout of the population's first input. Null for the first input itself.
  const Layout* first = nullptr;
  /// The suffix that a server's Content-Type stands for; empty if there is none.
  std::string_view declared_suffix = {};
  /// The results of sniffing. Their initial values come from the options and the first line end.
  Layout layout = {};
  HeaderExtent header = {};

  bool has_header() const { return header.bytes > 0 || header.lines > 0; }
  bool is_format_guessed() const { return options.format == Format::automatic; }
  /// Returns the first page of the input. If output should be prompt, as for a pipe, returns only
  /// the part of that page that has already arrived.
  std::string_view first_page() const {
    return monitor.prefers_prompt_output() ? head.peek_some().substr(0, kPageSize)
                                           : head.peek(kPageSize);
  }
  /// Throws InputError.
  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(name + ": " + std::string(reason));
  }
  /// Whether the options say that there is a header.
  bool is_header_wanted() const {
    return options.header_lines || options.header_bytes || options.header == true;
  }
  /// Whether the options say exactly where the header ends, or that there is none.
  bool is_header_given() const {
    return options.header_lines || options.header_bytes || options.header == false;
  }
};

/// Passes the chosen records on, and makes a note if a record looks wrong. It throws InputError for
/// a record that must not be chosen on its own, such as one mate of a pair.
class RecordAudit : public RecordSink {
 public:
  /// Audits the complete records at the start of the data, so that some records are checked even if
  /// the job only counts.
  virtual void look_at_head(std::string_view /*data*/) {}
};

/// Which records a selection never separates.
struct KeptTogether {
  /// True if all records go to one output, or if the user has said which records go together.
  bool keeps_all = false;
  /// Records that have the same values in these columns stay together.
  std::vector<std::string> key = {};
};

struct AuditSetting {
  const Layout& layout;
  /// The number of column names.
  size_t columns;
  KeptTogether kept_together;
  const Monitor& monitor;
  /// The sink that receives the records. Null if the audit is used only for `look_at_head`.
  RecordSink* next;
};

/// The parts of an input's header that are needed to look up a column.
struct ColumnSource {
  std::vector<std::string> names;
  /// Opens the whole header, which may be large.
  std::function<PeekStream()> open_header;
  /// See Layout::schema.
  const CommonSchema* schema = nullptr;
  std::shared_ptr<NameMeanings> meanings = std::make_shared<NameMeanings>();
};

/// Reads a whole header, and passes a filtered version of it to `out`.
using HeaderFilter = void (*)(PeekStream& header, const Layout& layout, const ByteConsumer& out);

/// Gathers the header lines that later inputs have and the first input lacks.
class HeaderMerger {
 public:
  virtual ~HeaderMerger() = default;

  /// Throws InputError, without a file name, if `later` contradicts an earlier header.
  virtual void add(PeekStream& first, PeekStream& later, const Layout& layout) = 0;
  /// Passes the first header to `out`, with the gathered lines added.
  virtual void merge(PeekStream& first, const Layout& layout, const ByteConsumer& out) const = 0;
  /// The digest changes whenever a line is gathered. It is 0 while no line has been gathered.
  virtual uint64_t digest() const = 0;
};

/// The header of a format that has a schema instead of lines of text. The format's readers create
/// this object, and add each input to it in the order of the inputs.
class CommonSchema {
 public:
  virtual ~CommonSchema() = default;

  /// Reads the parts of the schema that only a writer needs. It is called before the inputs are
  /// closed, and may be called more than once.
  virtual void complete(Context& /*context*/) {}
  /// Adds the numbers of the stored columns that a written record needs.
  virtual void list_written_leaves(std::vector<size_t>& leaves) const = 0;
  /// Sets the columns `_row` and `_weight` of a record, where --add-columns has asked for them.
  virtual void fill_added_columns(std::string& record, uint64_t row, double weight) const = 0;
  /// It is equal for two schemas if a writer of one can take the records of the other.
  virtual std::string record_signature() const = 0;
  /// The name of a written column whose type would not survive as JSON, if there is one.
  virtual std::optional<std::string> column_beyond_json() const = 0;

  /// Called before each pass over the inputs.
  virtual void begin_pass() {}
  /// For a format that is read in pages: reports the pages that were fetched for a sample of
  /// `sampled` out of `records` records.
  virtual std::optional<PageReport> pages(uint64_t /*records*/, uint64_t /*sampled*/) const {
    return std::nullopt;
  }
};

/// Appends a record to `out`, converted to the text that a calling program receives.
using RecordPrinter = std::function<void(std::string_view record, std::string& out)>;

/// Describes one format. Each RecordFormat is a constant, and whatever differs between inputs is in
/// their Layout.
///
/// A new format needs only a name, a scanner and a line in formats.def. It can then be counted,
/// indexed, sampled, shuffled and split, from any source and codec and on a cluster. The other
/// members are optional. A format that leaves them out is never guessed, probed, cut or mixed with
/// another format.
struct RecordFormat {
  /// The name that --format takes. Indexes store it, so it must never change.
  std::string_view name;
  /// In lower case and separated by spaces, such as ".csv .psv".
  std::string_view suffixes = {};
  /// Null only for a format with a reader of its own.
  std::unique_ptr<Scanner> (*make_scanner)(const Layout& layout);

  /// The version of the rules for records. Increase it when a release changes what a record is, so
  /// that older indexes are rebuilt.
  unsigned rules = 1;

  /// Whether the content is unmistakably of this format. For a text format, this is called only if
  /// the file's name does not give a format.
  bool (*recognises)(PeekStream& head, char terminator) = nullptr;
  /// Determines the rest of the layout, and the header's extent. May throw InputError.
  void (*sniff)(Sniffing& input) = nullptr;
  /// Takes any further bytes that belong to the header, after the extent that `sniff` found. May
  /// throw InputError.
  void (*extend_header)(HeaderReader& header) = nullptr;
  /// Passes on the part of a header that must be equal in all inputs. By default, the whole header
  /// must be equal.
  HeaderFilter comparable_header = nullptr;
  /// Used if Layout::header_mark is set: returns what a header line defines. Returns an empty
  /// string for a line that may differ between inputs, such as a date.
  std::string (*definition_in)(std::string_view line) = nullptr;
  /// Set if the headers of several inputs are merged.
  std::unique_ptr<HeaderMerger> (*make_header_merger)() = nullptr;
  /// Passes on a header without its claim that the records are sorted.
  HeaderFilter unsorted_header = nullptr;
  /// Returns nullopt if the start of a record cannot be found in the middle of a file.
  std::optional<RecordFinder> (*finder)(const Layout& layout) = nullptr;

  /// `row` is the header from the layout's `names_offset` on. It is empty if no row names the
  /// columns.
  std::vector<std::string> (*column_names)(std::string_view row, const Layout& layout) = nullptr;
  /// Throws InputError if there is no such column.
  std::unique_ptr<Column> (*make_column)(const std::string& name,
                                         const ColumnSource& source) = nullptr;
  SizerFactory make_byte_sizer = sizer_of<ByteSizer>;
  /// Set if the format's records have bases.
  SizerFactory make_base_sizer = nullptr;
  /// Set if only some of the bases count towards a coverage.
  SizerFactory make_coverage_sizer = nullptr;
  /// May return null. It should do so if the audit only makes notes and nobody receives them.
  std::unique_ptr<RecordAudit> (*make_audit)(const AuditSetting& setting) = nullptr;
  /// Describes the layout in messages where the format's name is not enough, as in "records of 100
  /// bytes".
  std::string (*describe)(const Layout& layout) = nullptr;

  /// For a format whose records are not byte ranges of the file: see readers/record_reader.hpp. It
  /// is called once the input's head has been read.
  std::unique_ptr<RecordReader> (*open_reader)(const ReaderOpening& opening) = nullptr;
  /// For a format whose files have more than a header around their records. `header` is the
  /// input's, and must fit in memory.
  Envelope (*envelope)(std::string_view header) = nullptr;
  /// For a format whose records must be encoded: see output/format_writer.hpp. The
  /// returned writer takes records, and writes the bytes of whole files to `target`. `target` must
  /// outlive that writer.
  std::unique_ptr<RecordWriter> (*make_writer)(RecordWriter& target, Context& context,
                                               size_t siblings) = nullptr;
  /// For a format that tables can be converted into: whether an output's name asks for it.
  bool (*is_named_by)(const std::filesystem::path& name) = nullptr;
  /// Like `make_writer`, but the result takes lines of JSON whose fields have the types of `row`.
  std::unique_ptr<RecordWriter> (*make_importer)(RecordWriter& target, const ColumnType& row,
                                                 Context& context, size_t siblings) = nullptr;
  /// For a format whose writer can convert to other formats. Throws UsageError if the output's name
  /// asks for a format that the writer cannot produce.
  void (*check_output_name)(const std::filesystem::path& name) = nullptr;
  /// For a format whose raw records would be meaningless to a calling program.
  RecordPrinter (*make_printer)(const Layout& layout, bool has_added_columns) = nullptr;
  /// Throws InputError for an input that is about to be read as text, but is or claims to be of
  /// this format.
  void (*refuse_as_text)(const Sniffing& input) = nullptr;

  /// Set if files of this format are always compressed with this codec.
  const Codec* output_codec = nullptr;

  /// Whether the format has no lines. For such a format, `recognises` is called before the file's
  /// name is considered, and before the check that refuses containers.
  bool is_binary = false;
  /// Whether the columns are stored separately. A scan then reads only the columns that decide the
  /// selection, and no index is needed.
  bool is_columnar = false;
  bool takes_delimiter = false;
  /// Whether the format's suffix takes precedence over --delimiter, which otherwise implies a
  /// table.
  bool ignores_delimiter = false;
  /// Whether --lines-per-record may be given together with this format. That option then overrides
  /// the format.
  bool yields_to_line_groups = false;
  /// Whether inputs form one population even if their headers differ.
  bool header_is_comment = false;
  /// Whether a record starts with a name that its mate must share.
  bool has_mate_names = false;

  /// Whether a writer of the format's own makes the bytes of its files, and decides where they end.
  bool has_own_writer() const { return make_writer != nullptr || envelope != nullptr; }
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
