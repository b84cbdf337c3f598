#include "formats/genome/genome_tables.hpp"

#include <algorithm>
#include <utility>

#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

class StartAudit final : public RecordAudit {
 public:
  StartAudit(const AuditSetting& setting, RecordDoubt doubt)
      : context_(setting.context), next_(setting.next), doubt_(std::move(doubt)) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    next_->write(position, fragment, last);
    if (has_noted_) return;
    if (!last || !start_.empty()) {
      fragment = start_ += fragment.substr(0, kAuditedBytes - start_.size());
    }
    if (!last) return;
    const std::string note = doubt_(fragment.substr(0, kAuditedBytes));
    has_noted_ = !note.empty();
    if (has_noted_) context_.note(note);
    start_.clear();
  }

  void flush() override { next_->flush(); }

 private:
  Context& context_;
  RecordSink* next_;
  RecordDoubt doubt_;
  std::string start_;  // Of a record that comes in several fragments.
  bool has_noted_ = false;
};

/// The number of CR and LF bytes that begin the stream, up to a page of them.
size_t blank_bytes(PeekStream& text) {
  size_t count = 0;
  while (count < kPageSize && text.peek(count + 1).find_first_of("\r\n", count) == count) ++count;
  return count;
}

}  // namespace

void sniff_genome_table(Sniffing& input) {
  input.layout.delimiter = '\t';
  input.header.is_final = input.is_header_given();
}

void take_header_lines(HeaderReader& header, bool (*is_header)(std::string_view line)) {
  constexpr size_t kTellingBytes = 16;
  PeekStream& rest = header.rest();
  while (true) {
    const size_t blanks = blank_bytes(rest);
    const std::string_view ahead =
        rest.peek_through(header.layout().terminator, blanks + kTellingBytes, blanks);
    if (!is_header(ahead.substr(blanks))) return;
    header.take_bytes(blanks);
    header.mark_names();
    header.take_line();
  }
}

bool starts_with_any(PeekStream& text, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes,
                             [&](std::string_view prefix) { return text.starts_with(prefix); });
}

void pass_lines_with(std::initializer_list<std::string_view> prefixes, PeekStream& header,
                     const Layout& layout, const ByteConsumer& out) {
  while (!header.peek_some().empty()) {
    if (starts_with_any(header, prefixes)) {
      pass_line(header, layout, out);
    } else {
      pass_line(header, layout, {});
    }
  }
}

std::vector<std::string> words_of(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  std::vector<std::string> words;
  for (size_t at = 0; (at = text.find_first_not_of(kSpace, at)) != std::string_view::npos;) {
    at += words.emplace_back(text.substr(at, text.find_first_of(kSpace, at) - at)).size();
  }
  return words;
}

std::unique_ptr<Column> make_genome_column(const std::string& name, const ColumnSource& source) {
  const bool is_number = name.find_first_not_of("0123456789") == std::string::npos;
  return make_table_column(name,
                           is_number && !find_name(source.names, name) ? ColumnSource() : source);
}

std::unique_ptr<RecordAudit> make_start_audit(const AuditSetting& setting, RecordDoubt doubt) {
  if (!setting.context.takes_notes()) return nullptr;
  return std::make_unique<StartAudit>(setting, std::move(doubt));
}

}  // namespace ladle
