#include "formats/scanner.hpp"

#include "formats/fixed_size/fixed_size.hpp"
#include "formats/lines/lines.hpp"
#include "formats/sequences/fasta.hpp"
#include "formats/sequences/fastq.hpp"
#include "formats/tables/table_scanner.hpp"

namespace ladle {

std::unique_ptr<Scanner> Scanner::create(const Layout& layout) {
  if (layout.record_size > 0) return make_fixed_size_scanner(layout);
  if (layout.format == Format::lines) return make_line_scanner(layout);
  if (layout.format == Format::fastq) return make_fastq_scanner(layout);
  if (layout.format == Format::fasta) return make_fasta_scanner(layout);
  return make_table_scanner(layout);
}

std::optional<size_t> Scanner::guess_start(std::string_view bytes) const {
  return next_line_start(bytes, 0);
}

std::string Scanner::finish(const InputEnd& end) const {
  return layout_.missing_line_end(end.last_byte);
}

std::optional<size_t> Scanner::next_line_start(std::string_view bytes, size_t from) const {
  const size_t end = bytes.find(layout_.terminator, from);
  if (end == std::string_view::npos) return std::nullopt;
  return end + 1;
}

}  // namespace ladle
