#include "formats/registry.hpp"

#include "base/text.hpp"

namespace ladle {

const std::vector<const RecordFormat*>& all_formats() {
  static const std::vector<const RecordFormat*> formats = {
#define LADLE_FORMAT(format) &(format),
#include "formats/formats.def"
#undef LADLE_FORMAT
  };
  return formats;
}

const RecordFormat* format_of_suffix(std::string_view suffix) {
  for (const RecordFormat* format : all_formats()) {
    if (!suffix.empty() && is_among(suffix, format->suffixes)) return format;
  }
  return nullptr;
}

const RecordFormat* format_of(Format format) {
  const auto number = static_cast<size_t>(format);
  if (number > all_formats().size()) throw UsageError("there is no such format");
  return format == Format::automatic ? nullptr : all_formats()[number - 1];
}

std::vector<std::string_view> format_names() {
  std::vector<std::string_view> names = {"auto"};
  for (const RecordFormat* format : all_formats()) names.push_back(format->name);
  return names;
}

Format parse_format(std::string_view name) {
  return static_cast<Format>(parse_choice(name, format_names()));
}

}  // namespace ladle
