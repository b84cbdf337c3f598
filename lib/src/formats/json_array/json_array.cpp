// A JSON document that is one array. Its header is the opening bracket with the spaces around it.

#include "formats/json_array/json_array.hpp"

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

constexpr std::string_view kJsonSpaces = " \t\r\n";

/// Returns the offset of the first byte from `from` on that is no space, or the end of the head.
size_t skip_spaces(PeekStream& head, size_t from) {
  while (from < kHeadBytes && head.peek(from + 1).find_first_of(kJsonSpaces, from) == from) ++from;
  return from;
}

/// For an object, its start up to the end of its first name. Otherwise the first byte.
std::string lead_of(std::string_view element) {
  constexpr size_t kLongestLead = 64;
  element = element.substr(0, kLongestLead);
  const size_t name_end = element.find('"', element.find('"') + 1);
  const bool has_name = element.starts_with('{') && name_end != std::string_view::npos;
  return std::string(element.substr(0, has_name ? name_end + 1 : 1));
}

void sniff_array(Sniffing& input) {
  if (input.is_header_wanted())
    throw UsageError(input.name + ": a JSON array has no header; drop the header options");
  if (input.head.peek_some().empty()) return;
  const size_t bracket = skip_spaces(input.head, 0);
  if (input.head.peek(bracket + 1).substr(bracket) != "[")
    input.refuse("this is no JSON array; give another --format, such as jsonl");
  const size_t size = skip_spaces(input.head, bracket + 1);
  const std::string_view first = input.head.peek(size + 1).substr(size);
  if (first.empty()) input.refuse("truncated: its JSON array is never closed; get a whole copy");
  if (first == ",") input.refuse("its JSON array begins with a comma; mend it");
  input.header = {.bytes = size};
  input.layout.suffix = ".json";
  input.layout.element_lead = lead_of(input.head.peek_some().substr(size));
}

/// An output is indented as the input is.
Envelope array_envelope(std::string_view header) {
  const size_t line_end = header.rfind('\n');
  const bool is_indented = line_end != std::string_view::npos && line_end > header.find('[');
  const std::string indent(is_indented ? header.substr(line_end) : "\n");
  return {.opening = [indent](uint64_t /*records*/) { return "[" + indent; },
          .separator = "," + indent,
          .closing = "\n]\n"};
}

}  // namespace

constexpr RecordFormat kJsonArray{
    .name = "json",
    .make_scanner = make_element_scanner,
    .sniff = sniff_array,
    .make_column = make_json_field,
    .describe = [](const Layout&) -> std::string { return "a JSON array"; },
    .envelope = array_envelope,
    .is_binary = true,
    .header_is_comment = true};

void append_as_one_line(std::string_view value, std::string& out) {
  // A string cannot hold a line end, so none of these spaces is within one.
  for (size_t end = 0; !value.empty(); value.remove_prefix(end)) {
    end = std::min(value.find('\n'), value.size() - 1) + 1;
    out += trimmed(value.substr(0, end));
  }
}

}  // namespace ladle
