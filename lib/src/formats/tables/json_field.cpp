#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

namespace json = simdjson::ondemand;

/// The first record settles which field is meant: one of that name, or a path such as "user.id".
class JsonField final : public Column {
 public:
  explicit JsonField(std::string name, std::vector<std::string> path = {})
      : name_(std::move(name)), path_(std::move(path)) {}

  std::unique_ptr<Column> clone() const override {
    return std::make_unique<JsonField>(name_, path_);
  }

  std::string_view value(std::string_view record, const Layout& /*layout*/) override {
    padded_.assign(record).append(simdjson::SIMDJSON_PADDING, ' ');
    size_ = record.size();
    try {
      if (path_.empty()) choose_path();
      json::document document = parse();
      if (const auto text = look_up(document.get_object(), path_)) return *text;
      throw BadRecord(unknown_name_message("field", name_, field_names()));
    } catch (const simdjson::simdjson_error& error) {
      throw BadRecord(fmt::format("cannot read field {}: it needs a valid JSON object ({})",
                                  quote(name_), error.what()));
    }
  }

 private:
  json::document parse() { return parser_.iterate(padded_.data(), size_, padded_.size()); }

  std::vector<std::string> field_names() {
    std::vector<std::string> names;
    json::document document = parse();
    for (json::field field : document.get_object())
      names.emplace_back(field.unescaped_key().value());
    return names;
  }

  void choose_path() {
    const std::vector<std::string> names = field_names();
    if (const auto index = find_name(names, name_)) {
      path_ = {names[*index]};
      return;
    }
    for (size_t start = 0, dot = 0; dot != std::string::npos; start = dot + 1) {
      dot = name_.find('.', start);
      path_.push_back(name_.substr(start, dot - start));
    }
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
  size_t size_ = 0;
};

}  // namespace

std::unique_ptr<Column> make_json_field(const std::string& name, const ColumnSource& /*source*/) {
  return std::make_unique<JsonField>(name);
}

}  // namespace ladle
