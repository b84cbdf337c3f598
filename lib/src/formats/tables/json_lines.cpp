#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/registry.hpp"
#include "formats/tables/json_outline.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

enum class JsonShape {
  /// The first line is a complete value, or is not JSON at all.
  lines,
  /// The first line is a complete array, or an object with nested objects or arrays. The input is a
  /// single document unless more lines follow.
  nested_line,
  /// A value spans lines.
  document,
};

JsonShape json_shape(PeekStream& head, char terminator) {
  HeadLines lines(head, terminator);
  std::optional<std::string_view> line;
  while ((line = lines.next()) && trimmed(*line).empty()) {
  }
  const std::string_view text = trimmed(line.value_or(""));
  if (!text.starts_with('[') && !text.starts_with('{')) return JsonShape::lines;
  std::int64_t depth = 0;
  bool is_nested = text.front() == '[';
  bool in_string = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    if (byte == '"') in_string = !in_string;
    if (in_string) {
      at += byte == '\\' ? 1 : 0;
    } else if (byte == '[' || byte == '{') {
      is_nested |= ++depth > 1;
    } else if (byte == ']' || byte == '}') {
      --depth;
    }
  }
  if (depth > 0 && !in_string && !lines.is_cut()) return JsonShape::document;
  return is_nested || lines.is_cut() ? JsonShape::nested_line : JsonShape::lines;
}

/// Whether the input is one JSON array, and not lines of which the first is an array.
bool is_one_array(const Sniffing& input) {
  const char terminator = input.layout.terminator;
  if (!trimmed(input.first_page()).starts_with('[')) return false;
  if (json_shape(input.head, terminator) == JsonShape::document) return true;
  if (input.suffix != ".json" && format_of_suffix(input.suffix) == &kJsonLines) return false;
  HeadLines lines(input.head, terminator);
  size_t filled = 0;
  for (std::optional<std::string_view> line; filled < 2 && (line = lines.next());)
    filled += trimmed(*line).empty() ? 0U : 1U;
  return filled == 1;
}

/// Whether text without a name begins as a JSON array does. A line of a log such as "[1] up" does
/// not.
bool begins_like_an_array(std::string_view page, const Layout& layout) {
  page = trimmed(page);
  if (!page.starts_with('[')) return false;
  const std::string_view line = trimmed(layout.first_line_of(page));
  const std::string_view first = trimmed(page.substr(1));
  const auto is_first = [&](std::string_view word) { return first.starts_with(word); };
  if (first.find_first_of("{[\"-0123456789]") != 0 && !is_first("null") && !is_first("true") &&
      !is_first("false"))
    return false;
  JsonOutline outline;
  const size_t end = outline.feed_value(line);
  const bool is_one_value = end == line.size() && outline.is_whole();
  const bool is_open = end == line.size() && !outline.is_whole();
  return is_one_value ||
         (is_open && (line.size() == page.size() || is_first("{\"") ||
                      std::string_view("[{,").find(line.back()) != std::string_view::npos));
}

JsonShape shape_unless_document(const Sniffing& input) {
  const JsonShape shape = json_shape(input.head, input.layout.terminator);
  if (shape == JsonShape::document) {
    throw InputError(fmt::format("{}: {}, or give -f lines", input.name, kJsonDocumentMessage));
  }
  return shape;
}

/// Whether the input begins like an indented JSON document.
bool opens_json_document(PeekStream& head, char terminator) {
  HeadLines lines(head, terminator);
  if (!head.starts_with("[") && !head.starts_with("{")) return false;
  if (lines.next().value_or("").size() != 1) return false;
  return trimmed(lines.next().value_or("")).find_first_of("\"{") == 0;
}

void sniff_json(Sniffing& input) {
  Layout& layout = input.layout;
  if (layout.is_guessed && !input.is_header_wanted() && is_one_array(input)) {
    layout.format = &kJsonArray;
    return kJsonArray.sniff(input);
  }
  const bool is_by_content = layout.is_guessed && format_of_suffix(input.suffix) != &kJsonLines;
  if (is_by_content || layout.verbatim || (layout.skip_bad && input.intent.columns.are_read)) {
    layout.bad_lines = BadLines::kept;
  } else if (layout.skip_bad) {
    layout.bad_lines = BadLines::left_out;
  }
  if (input.has_header()) return;
  layout.may_be_document = shape_unless_document(input) == JsonShape::nested_line &&
                           layout.is_guessed && input.suffix == ".json";
}

}  // namespace

constexpr RecordFormat kJsonLines{.name = "jsonl",
                                  .suffixes = ".jsonl .ndjson .ldjson .json",
                                  .make_scanner = make_json_scanner,
                                  .rules = 2,
                                  .sniff = sniff_json,
                                  .finder = row_finder,
                                  .make_column = make_json_field,
                                  .make_audit = make_json_audit,
                                  .ignores_delimiter = true};

bool looks_like_json_lines(Sniffing& input) {
  if (begins_like_an_array(input.first_page(), input.layout) && is_one_array(input)) return true;
  if (opens_json_document(input.head, input.layout.terminator)) shape_unless_document(input);
  std::string_view page = input.first_page();
  std::string_view line;
  do {
    page.remove_prefix(line.size());
    line = input.layout.first_line_of(page);
  } while (!line.empty() && (trimmed(line).empty() || is_json_comment(trimmed(line))));
  const std::string_view text = trimmed(line);
  if (!text.starts_with("{\"") && !text.starts_with("{ \"") && !text.starts_with("[{\""))
    return false;
  JsonOutline outline;
  outline.feed(text);
  return outline.is_whole() || !line.ends_with(input.layout.terminator);
}

}  // namespace ladle
