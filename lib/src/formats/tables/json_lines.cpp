#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

enum class JsonShape {
  /// The first line is a whole value, or no JSON at all.
  lines,
  /// It is a whole array, or an object with others in it: a document, unless more lines follow.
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

JsonShape shape_unless_document(const Sniffing& input) {
  const JsonShape shape = json_shape(input.head, input.layout.terminator);
  if (shape == JsonShape::document) {
    throw InputError(fmt::format("{}: {}, or give -f lines", input.name, kJsonDocumentMessage));
  }
  return shape;
}

/// Whether the input opens as an indented JSON document does.
bool opens_json_document(PeekStream& head, char terminator) {
  HeadLines lines(head, terminator);
  if (!head.starts_with("[") && !head.starts_with("{")) return false;
  if (lines.next().value_or("").size() != 1) return false;
  return trimmed(lines.next().value_or("")).find_first_of("\"{") == 0;
}

void sniff_json(Sniffing& input) {
  if (input.has_header()) return;
  input.layout.may_be_document = shape_unless_document(input) == JsonShape::nested_line &&
                                 input.is_format_guessed() && input.suffix == ".json";
}

}  // namespace

constexpr RecordFormat kJsonLines{.name = "jsonl",
                                  .suffixes = ".jsonl .ndjson .ldjson .json",
                                  .make_scanner = make_row_scanner,
                                  .sniff = sniff_json,
                                  .finder = row_finder,
                                  .make_column = make_json_field,
                                  .make_audit = make_json_audit,
                                  .ignores_delimiter = true,
                                  .mixes_with_others = true};

bool note_if_json_document(Sniffing& input) {
  if (input.suffix.empty() && opens_json_document(input.head, input.layout.terminator)) {
    shape_unless_document(input);
  }
  if (!input.head.starts_with("[{\"")) return false;
  input.context.note_about(input.name,
                           "this looks like a JSON document, but is read as lines; convert it with "
                           "jq -c '.[]', or give -f lines");
  return true;
}

}  // namespace ladle
