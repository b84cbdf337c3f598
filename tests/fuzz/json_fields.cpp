#include <nlohmann/json.hpp>

#include "formats/tables/json_outline.hpp"
#include "formats/tables/lenient_json.hpp"
#include "fuzz/targets.hpp"

namespace ladle::fuzz {

void json_fields(std::string_view input) {
  const size_t choice = take_choice(input);
  const size_t border = std::min(choice, input.size());
  JsonOutline whole;
  whole.feed(input);
  JsonOutline in_fragments;
  in_fragments.feed(input.substr(0, border));
  in_fragments.feed(input.substr(border));
  require(whole.is_whole() == in_fragments.is_whole(), "a border changes the outline");

  // nlohmann-json skips a byte-order mark, and stops at a NUL.
  const bool is_valid = !input.starts_with('\xEF') && input.find('\0') == std::string_view::npos &&
                        nlohmann::json::accept(input);
  require(!is_valid || whole.is_whole(), "valid JSON is called broken");
  LenientJson lenient;
  for (const std::string& name : lenient.field_names(input)) {
    require(lenient.look_up(input, {&name, 1}).has_value(), "a field that was listed is not found");
    require(!is_valid || nlohmann::json::parse(input).contains(name), "a name is read wrongly");
  }
}

}  // namespace ladle::fuzz
