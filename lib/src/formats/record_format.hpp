#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/record_sink.hpp"
#include "formats/column.hpp"
#include "formats/header.hpp"
#include "formats/record_finder.hpp"
#include "formats/scanner.hpp"
#include "storage/context.hpp"

namespace ladle {

/// An input whose layout is being settled.
struct Sniffing {
  /// It may be looked at, but not consumed.
  PeekStream& head;
  const std::string& name;
  /// In lower case, from under any compression suffix: ".csv" for "A.CSV.gz".
  std::string suffix;
  const InputOptions& options;
  Context& context;
  /// These start as what the options and the first line end say.
  Layout layout = {};
  HeaderExtent header = {};

  bool has_header() const { return header.bytes > 0 || header.lines > 0; }
  bool is_format_guessed() const { return options.format == Format::automatic; }
};

/// Passes records on, and makes a note if one suggests a wrong reading of the input.
class RecordAudit : public RecordSink {
 public:
  /// Audits the whole records at the start of the data, so that even a count has seen some.
  virtual void look_at_head(std::string_view data) = 0;
};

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
  std::unique_ptr<Scanner> (*make_scanner)(const Layout& layout);

  /// Whether the content is unmistakable. It is asked only if the name says nothing.
  bool (*recognises)(PeekStream& head, char terminator) = nullptr;
  /// Settles the rest of the layout, and the header's extent. May throw InputError.
  void (*sniff)(Sniffing& input) = nullptr;
  /// Takes what else belongs to the header, after that extent. May throw InputError.
  void (*extend_header)(HeaderReader& header) = nullptr;
  /// Empty if a record's start cannot be found in mid-file.
  std::optional<RecordFinder> (*finder)(const Layout& layout) = nullptr;

  /// `row` is the header from the layout's `names_offset` on.
  std::vector<std::string> (*column_names)(std::string_view row, const Layout& layout) = nullptr;
  /// Throws InputError if there is no such column.
  std::unique_ptr<Column> (*make_column)(const std::string& name,
                                         const std::vector<std::string>& names) = nullptr;
  /// `columns` is the number of names, and `next` is null for `look_at_head`.
  std::unique_ptr<RecordAudit> (*make_audit)(const Layout& layout, size_t columns, Context& context,
                                             RecordSink* next) = nullptr;
  /// For people, where the name is too little: "records of 100 bytes".
  std::string (*describe)(const Layout& layout) = nullptr;

  bool takes_delimiter = false;
  /// Whether --lines-per-record may stand beside it, and then takes its place.
  bool yields_to_line_groups = false;
  /// Inputs of formats that both say so, and have equal headers, make one population.
  bool mixes_with_others = false;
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
