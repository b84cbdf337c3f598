#include "formats/scanner.hpp"

#include <utility>

namespace ladle {

void ScanState::continue_with(const ScanState& sequel) {
  const ScanState before = std::exchange(*this, sequel);
  lines += before.lines;
  open_line += before.lines;
  if (doubtful_line) *doubtful_line += before.lines;
  if (before.hint != nullptr) hint = before.hint;
  if (before.doubtful_line) doubtful_line = before.doubtful_line;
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
