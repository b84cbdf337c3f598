#include "formats/genome/sam.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <charconv>

#include "base/text.hpp"
#include "formats/genome/genome_tables.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// Whether the line has SAM's eleven fields, with numbers and a CIGAR string where they belong.
bool is_alignment(std::string_view line) {
  if (std::ranges::count(line, '\t') < 10) return false;
  const std::vector<std::string> fields = split_at('\t', line);
  const auto has_only = [&](size_t field, const char* bytes) {
    return !fields[field].empty() && fields[field].find_first_not_of(bytes) == std::string::npos;
  };
  const bool has_cigar =
      fields[5] == "*" || (has_only(5, "0123456789MIDNSHP=X") && !has_only(5, "0123456789"));
  return has_cigar && has_only(1, "0123456789") && has_only(3, "0123456789") &&
         has_only(4, "0123456789") && has_only(7, "0123456789") && has_only(8, "-0123456789");
}

bool is_sam(PeekStream& head, char terminator) {
  return starts_with_any(head, {"@HD\t", "@SQ\t", "@RG\t", "@PG\t", "@CO\t"}) ||
         is_alignment(head.peek_through(terminator, kHeadBytes));
}

void sniff_sam(Sniffing& input) {
  sniff_marked_table(input, '@');
}

void take_sam_header(HeaderReader& header) {
  take_header_lines(header, [](std::string_view line) { return line.starts_with('@'); });
  Layout& layout = header.layout();
  for (std::string_view rest = header.rest().peek(kBytesThatShowPairs); !rest.empty();) {
    const std::string_view line = layout.first_line_of(rest);
    layout.has_pairs |= (flags_of_line(line, layout).value_or(0) & kIsPaired) != 0;
    rest.remove_prefix(line.size());
  }
}

/// Returns the text of a header line with each field replaced by the result of `rewrite`. Each
/// field is passed with the tab before it.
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

/// Measures the length of SEQ. The result is 0 if SEQ is "*", which means that it is not stored.
/// The result is also 0 if FLAG has any of the bits in `Excluded`.
template <unsigned Excluded>
class SamSequenceSizer final : public Sizer {
 public:
  explicit SamSequenceSizer(const Layout& /*layout*/) {}

  void add(std::string_view fragment) override {
    while (field_ <= kSequenceField) {
      const std::string_view text = fragment.substr(0, fragment.find('\t'));
      if (field_ == kFlagField) {
        for (const char digit : text) flags_ = flags_ * 10 + static_cast<unsigned>(digit - '0');
      }
      if (field_ == kSequenceField && (flags_ & Excluded) == 0) {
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
    flags_ = 0;
    return std::exchange(bases_, 0);
  }

 private:
  static constexpr unsigned kFlagField = 2;
  static constexpr unsigned kSequenceField = 10;

  unsigned field_ = 1;
  unsigned flags_ = 0;
  uint64_t bases_ = 0;
};

class MateAudit final : public RecordAudit {
 public:
  MateAudit(const AuditSetting& setting, unsigned (*flags_of)(std::string_view))
      : next_(setting.next), flags_of_(flags_of) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    constexpr size_t kThroughFlags = 272;  // Reaches past FLAG even with the longest read name.
    start_ += fragment.substr(0, kThroughFlags - start_.size());
    if (last && (flags_of_(start_) & kIsPaired) != 0) {
      throw InputError(
          fmt::format("alignment {} is paired, and this call would part it from its mate; choose "
                      "templates with "
                      "-k QNAME, or give --allow parted-mates",
                      with_commas(position + 1)));
    }
    if (last) start_.clear();
    next_->write(position, fragment, last);
  }

  void flush() override { next_->flush(); }

 private:
  RecordSink* next_;
  unsigned (*flags_of_)(std::string_view);
  std::string start_;
};

std::unique_ptr<RecordAudit> make_sam_audit(const AuditSetting& setting) {
  return make_mate_audit(
      setting, [](std::string_view start) { return flags_of_line(start, Layout()).value_or(0); });
}

}  // namespace

std::vector<std::string> sam_names(std::string_view /*row*/, const Layout& /*layout*/) {
  return words_of("QNAME FLAG RNAME POS MAPQ CIGAR RNEXT PNEXT TLEN SEQ QUAL");
}

std::string sam_definition_in(std::string_view line) {
  if (!line.starts_with("@SQ\t") && !line.starts_with("@RG\t")) return {};
  // The UR field is dropped, since it gives only the location of the reference file.
  return with_fields(
      line, [](std::string_view field) { return field.starts_with("\tUR:") ? "" : field; });
}

std::optional<unsigned> flags_of_line(std::string_view text, const Layout& layout) {
  const size_t tab = text.find('\t');
  if (tab == std::string_view::npos) return std::nullopt;
  if (text.substr(0, tab).find(layout.terminator) != std::string_view::npos) return std::nullopt;
  unsigned flags = 0;
  const char* const end = text.data() + text.size();
  const char* const stop = std::from_chars(text.data() + tab + 1, end, flags).ptr;
  return stop < end && *stop == '\t' ? std::optional(flags) : std::nullopt;
}

bool is_template_key(const std::vector<std::string>& columns) {
  return columns.size() == 1 && is_among(lower_case(trimmed(columns.front())), "qname 1");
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
  const bool keeps_mates =
      setting.kept_together.keeps_all || is_template_key(setting.kept_together.key);
  if (keeps_mates || setting.next == nullptr) return nullptr;
  return std::make_unique<MateAudit>(setting, flags_of);
}

constexpr RecordFormat kSam{.name = "sam",
                            .suffixes = ".sam",
                            .make_scanner = make_marked_scanner,
                            .rules = 2,
                            .recognises = is_sam,
                            .sniff = sniff_sam,
                            .extend_header = take_sam_header,
                            .comparable_header = pass_definitions,
                            .definition_in = sam_definition_in,
                            .unsorted_header = pass_unsorted,
                            .finder = row_finder,
                            .column_names = sam_names,
                            .make_column = make_genome_column,
                            .make_base_sizer = sizer_of<SamSequenceSizer<0>>,
                            .make_coverage_sizer = sizer_of<SamSequenceSizer<kAddsNoCoverage>>,
                            .make_audit = make_sam_audit};

}  // namespace ladle
