#include "formats/genome/sam.hpp"

#include <algorithm>
#include <charconv>

#include "base/text.hpp"
#include "formats/genome/genome_tables.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

bool is_sam(PeekStream& head, char /*terminator*/) {
  return starts_with_any(head, {"@HD\t", "@SQ\t"});
}

void sniff_sam(Sniffing& input) {
  sniff_marked_table(input, '@');
}

void take_sam_header(HeaderReader& header) {
  take_header_lines(header, [](std::string_view line) { return line.starts_with('@'); });
}

/// A header line's text with each tab and field replaced by what `rewrite` makes of them.
template <class Rewrite>
std::string with_fields(std::string_view text, Rewrite rewrite) {
  std::string result;
  while (!text.empty()) {
    const std::string_view field = text.substr(0, text.find('\t', 1));
    result += rewrite(field);
    text.remove_prefix(field.size());
  }
  return result;
}

void pass_unsorted(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  while (!header.peek_some().empty()) {
    if (header.starts_with("@HD\t")) {
      const std::string_view line = header.peek_through(layout.terminator, kLongestSamFirstLine);
      out(unsorted_first_line(line, layout));
      header.skip(line.size());
    } else {
      pass_line(header, layout, out);
    }
  }
}

unsigned second_field(std::string_view alignment) {
  alignment.remove_prefix(std::min(alignment.find('\t'), alignment.size() - 1) + 1);
  unsigned flags = 0;
  std::from_chars(alignment.data(), alignment.data() + alignment.size(), flags);
  return flags;
}

/// The length of SEQ, which is "*" if it is not stored.
class SequenceSizer final : public Sizer {
 public:
  explicit SequenceSizer(const Layout& /*layout*/) {}

  void add(std::string_view fragment) override {
    while (field_ <= kSequenceField) {
      const std::string_view text = fragment.substr(0, fragment.find('\t'));
      if (field_ == kSequenceField) {
        bases_ += static_cast<uint64_t>(
            std::ranges::count_if(text, [](char byte) { return byte > '*'; }));
      }
      if (text.size() == fragment.size()) return;
      fragment.remove_prefix(text.size() + 1);
      ++field_;
    }
  }

  uint64_t end_record() override {
    field_ = 1;
    return std::exchange(bases_, 0);
  }

 private:
  static constexpr unsigned kSequenceField = 10;

  unsigned field_ = 1;
  uint64_t bases_ = 0;
};

class MateAudit final : public RecordAudit {
 public:
  MateAudit(const AuditSetting& setting, unsigned (*flags_of)(std::string_view))
      : context_(setting.context), next_(setting.next), flags_of_(flags_of) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    constexpr size_t kThroughFlags = 272;  // With the longest name of a read.
    constexpr unsigned kIsPaired = 1;
    next_->write(position, fragment, last);
    if (has_noted_) return;
    start_ += fragment.substr(0, kThroughFlags - start_.size());
    if (!last) return;
    has_noted_ = (flags_of_(start_) & kIsPaired) != 0;
    start_.clear();
    if (!has_noted_) return;
    context_.note(
        "these alignments are paired, but each is chosen by itself; to keep mates together, give "
        "-k QNAME");
  }

  void flush() override { next_->flush(); }

 private:
  Context& context_;
  RecordSink* next_;
  unsigned (*flags_of_)(std::string_view);
  std::string start_;
  bool has_noted_ = false;
};

std::unique_ptr<RecordAudit> make_sam_audit(const AuditSetting& setting) {
  return make_mate_audit(setting, second_field);
}

}  // namespace

std::vector<std::string> sam_names(std::string_view /*row*/, const Layout& /*layout*/) {
  return words_of("QNAME FLAG RNAME POS MAPQ CIGAR RNEXT PNEXT TLEN SEQ QUAL");
}

void pass_sam_definitions(PeekStream& text, const Layout& layout, const ByteConsumer& out) {
  // UR: says only where the reference lay.
  const auto without_place = [](std::string_view field) {
    return field.starts_with("\tUR:") ? "" : field;
  };
  while (!text.peek_some().empty()) {
    if (starts_with_any(text, {"@SQ\t", "@RG\t"})) {
      const std::string_view line = text.peek_through(layout.terminator, kMiB);
      out(with_fields(layout.text_of(line), without_place) + '\n');
    }
    pass_line(text, layout, {});
  }
}

std::string unsorted_first_line(std::string_view line, const Layout& layout) {
  if (!line.starts_with("@HD\t")) return std::string(line);
  const std::string_view text = layout.text_of(line);
  const auto unsorted = [](std::string_view field) -> std::string_view {
    if (field.starts_with("\tSO:")) return field == "\tSO:unknown" ? field : "\tSO:unsorted";
    return field.starts_with("\tGO:") || field.starts_with("\tSS:") ? "" : field;
  };
  return with_fields(text, unsorted).append(line.substr(text.size()));
}

std::unique_ptr<RecordAudit> make_mate_audit(const AuditSetting& setting,
                                             unsigned (*flags_of)(std::string_view start)) {
  const std::vector<std::string>& columns = setting.cohesion.key;
  const std::string key = columns.size() == 1 ? lower_case(trimmed(columns.front())) : "";
  const bool keeps_mates = setting.cohesion.is_total || key == "qname" || key == "1";
  if (keeps_mates || !setting.context.takes_notes()) return nullptr;
  return std::make_unique<MateAudit>(setting, flags_of);
}

constexpr RecordFormat kSam{.name = "sam",
                            .suffixes = ".sam",
                            .make_scanner = make_row_scanner,
                            .recognises = is_sam,
                            .sniff = sniff_sam,
                            .extend_header = take_sam_header,
                            .essence_of_header = pass_sam_definitions,
                            .unsorted_header = pass_unsorted,
                            .finder = row_finder,
                            .column_names = sam_names,
                            .make_column = make_genome_column,
                            .make_base_sizer = sizer_of<SequenceSizer>,
                            .make_audit = make_sam_audit,
                            .mixes_with_others = true};

}  // namespace ladle
