#include "selection/listed/position_parser.hpp"

#include <fmt/core.h>

#include <charconv>

#include "base/text.hpp"
#include "ladle/error.hpp"
#include "random/draws.hpp"

namespace ladle {
namespace {

constexpr size_t kLongestLine = 256;

}  // namespace

void PositionParser::add(std::string_view text) {
  for (size_t end = 0; (end = text.find('\n')) != std::string_view::npos;) {
    const std::string_view line = text.substr(0, end);
    parse(open_line_.empty() ? line : open_line_.append(line));
    open_line_.clear();
    text.remove_prefix(end + 1);
  }
  open_line_ += text;
  if (open_line_.size() > kLongestLine) parse(open_line_);
}

void PositionParser::finish() {
  parse(open_line_);
}

void PositionParser::parse(std::string_view line) {
  ++lines_;
  const std::string_view digits = trimmed(line);
  const bool is_too_long = line.size() > kLongestLine;
  if (digits.empty() && !is_too_long) return;
  uint64_t position = 0;
  const char* const end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, position);
  if (is_too_long || error != std::errc() || stop != end || position >= kMaxPopulation) {
    throw InputError(fmt::format(
        "line {}: {} is no position; write one whole number to a line, from 0 to 2^63 - 1",
        with_commas(lines_), quote(trimmed(line.substr(0, kLongestLine)))));
  }
  on_position_(position);
}

}  // namespace ladle
