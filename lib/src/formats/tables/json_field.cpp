#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/tables/lenient_json.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

namespace json = simdjson::ondemand;

/// A field of a JSON object. The name may be a top-level key, or a path such as "user.id". The
/// first record that has the field decides which of the two is meant.
class JsonField final : public Column {
 public:
  explicit JsonField(std::string name, std::vector<std::string> path = {})
      : name_(std::move(name)), path_(std::move(path)) {}

  std::unique_ptr<Column> clone() const override {
    return std::make_unique<JsonField>(name_, path_);
  }

  std::string_view value(std::string_view record, const Layout& /*layout*/) override {
    if (!path_.empty()) return value_at(record, path_);
    std::vector<std::string> path = choose_path(record);
    const std::string_view text = value_at(record, path);
    path_ = std::move(path);
    return text;
  }

  bool is_missing(std::string_view value) const override {
    return value.empty() || value == "null";
  }

 private:
  /// Longer records go to LenientJson, because simdjson needs a padded copy of a record, and memory
  /// for all its structure and strings.
  static constexpr size_t kLongestForSimdjson = 128 * kKiB;

  std::string_view value_at(std::string_view record, const std::vector<std::string>& path) {
    if (const auto text = look_up_quickly(record, path)) return *text;
    if (!LenientJson::is_object(record)) {
      throw BadRecord(
          fmt::format("cannot read field {}: it needs a valid JSON object", quote(name_)));
    }
    if (const auto text = lenient_.look_up(record, path)) return *text;
    throw BadRecord(unknown_name_message("field", name_, lenient_.field_names(record)));
  }

  std::optional<std::string_view> look_up_quickly(std::string_view record,
                                                  const std::vector<std::string>& path) {
    if (record.size() > kLongestForSimdjson) return std::nullopt;
    padded_.assign(record).append(simdjson::SIMDJSON_PADDING, ' ');
    json::document document;
    // An error code is checked instead of catching an exception, since every record fails here if
    // the file is in another code page.
    if (parser_.iterate(padded_.data(), record.size(), padded_.size()).get(document) !=
        simdjson::SUCCESS)
      return std::nullopt;
    try {
      return look_up(document.get_object(), path);
    } catch (const simdjson::simdjson_error&) {
      return std::nullopt;
    }
  }

  std::vector<std::string> choose_path(std::string_view record) {
    const std::vector<std::string> names = lenient_.field_names(record);
    if (const auto index = find_name(names, name_)) return {names[*index]};
    return split_at('.', name_);
  }

  static std::optional<std::string_view> look_up(json::object object,
                                                 std::span<const std::string> path) {
    for (json::field field : object) {
      if (field.unescaped_key().value() != path.front()) continue;
      json::value value = field.value();
      const json::json_type type = value.type();
      if (path.size() > 1) {
        if (type != json::json_type::object) return std::nullopt;
        return look_up(value.get_object(), path.subspan(1));
      }
      if (type == json::json_type::string) return value.get_string().value();
      return trimmed(simdjson::to_json_string(value).value());
    }
    return std::nullopt;
  }

  std::string name_;
  std::vector<std::string> path_;
  json::parser parser_;
  std::string padded_;
  LenientJson lenient_;
};

}  // namespace

std::unique_ptr<Column> make_json_field(const std::string& name, const ColumnSource& /*source*/) {
  return std::make_unique<JsonField>(name);
}

}  // namespace ladle
