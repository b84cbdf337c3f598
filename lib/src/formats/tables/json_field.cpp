#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/tables/lenient_json.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

namespace json = simdjson::ondemand;

struct JsonValue {
  /// The text of a string, or the source of any other value.
  std::string_view text;
  bool is_null = false;
};

/// The record that simdjson parsed last on this thread. A filter, a size and a group read one
/// record in turn, and so they share one parse.
class ParsedRecord {
 public:
  /// Returns nothing if the field is missing, or if simdjson cannot read the record.
  std::optional<JsonValue> look_up(std::string_view record, std::span<const std::string> path) {
    // simdjson needs a padded copy of the record, and room for all its structure and strings.
    constexpr size_t kLongestRecord = 128 * kKiB;
    if (record.size() > kLongestRecord) return std::nullopt;
    if (is_parsed_ && record == std::string_view(padded_).substr(0, size_)) {
      document_.rewind();
    } else {
      padded_.assign(record).append(simdjson::SIMDJSON_PADDING, ' ');
      size_ = record.size();
      // An exception would be too slow here, since all of a file may be in another code page.
      is_parsed_ = parser_.iterate(padded_.data(), size_, padded_.size()).get(document_) ==
                   simdjson::SUCCESS;
      if (!is_parsed_) return std::nullopt;
    }
    try {
      return look_up(document_.get_object(), path);
    } catch (const simdjson::simdjson_error&) {
      is_parsed_ = false;  // A document cannot be rewound after an error.
      return std::nullopt;
    }
  }

 private:
  static std::optional<JsonValue> look_up(json::object object, std::span<const std::string> path) {
    for (json::field field : object) {
      if (field.unescaped_key().value() != path.front()) continue;
      json::value value = field.value();
      const json::json_type type = value.type();
      if (path.size() > 1) {
        if (type != json::json_type::object) return std::nullopt;
        return look_up(value.get_object(), path.subspan(1));
      }
      if (type == json::json_type::string) return JsonValue{value.get_string().value()};
      return JsonValue{trimmed(simdjson::to_json_string(value).value()),
                       type == json::json_type::null};
    }
    return std::nullopt;
  }

  json::parser parser_;
  json::document document_;
  std::string padded_;
  size_t size_ = 0;
  bool is_parsed_ = false;
};

/// A field of that name, or else a path such as "user.id". For `value`, the first record that has
/// the field settles which is meant. `find` decides anew for each record.
class JsonField final : public Column {
 public:
  JsonField(std::string name, std::shared_ptr<NameMeanings> meanings)
      : name_(std::move(name)), meanings_(std::move(meanings)) {}

  std::unique_ptr<Column> clone() const override {
    return std::make_unique<JsonField>(name_, meanings_);
  }

  std::string_view value(std::string_view record, const Layout& /*layout*/) override {
    if (path_.empty()) path_ = meanings_->find(name_).value_or(path_);
    if (!path_.empty()) return value_at(record, path_);
    std::vector<std::string> path = choose_path(record);
    const std::string_view text = value_at(record, path);
    meanings_->settle(name_, path);
    path_ = std::move(path);
    return text;
  }

  std::optional<std::string_view> find(std::string_view record, const Layout& /*layout*/) override {
    std::optional<JsonValue> found = parsed_record().look_up(record, {&name_, 1});
    if (!found) found = look_up(record, choose_path(record));
    was_absent_ = !found;
    return found && !found->is_null ? std::optional(found->text) : std::nullopt;
  }

  bool was_absent() const override { return was_absent_; }

  bool is_missing(std::string_view value) const override {
    return value.empty() || value == "null";
  }

 private:
  static ParsedRecord& parsed_record() {
    thread_local ParsedRecord parsed;
    return parsed;
  }

  std::string_view value_at(std::string_view record, const std::vector<std::string>& path) {
    if (const std::optional<JsonValue> found = look_up(record, path)) return found->text;
    throw BadRecord(unknown_name_message("field", name_, lenient_.field_names(record)));
  }

  std::optional<JsonValue> look_up(std::string_view record, const std::vector<std::string>& path) {
    if (const auto found = parsed_record().look_up(record, path)) return found;
    if (!LenientJson::is_object(record)) {
      throw BadRecord(
          fmt::format("cannot read field {}: it needs a valid JSON object", quote(name_)));
    }
    const std::optional<std::string_view> source = lenient_.look_up(record, path);
    if (!source) return std::nullopt;
    return JsonValue{lenient_.text_of(*source), source == "null"};
  }

  std::vector<std::string> choose_path(std::string_view record) {
    const std::vector<std::string> names = lenient_.field_names(record);
    if (const auto index = find_name(names, name_)) return {names[*index]};
    return split_at('.', name_);
  }

  std::string name_;
  std::shared_ptr<NameMeanings> meanings_;
  std::vector<std::string> path_;  // Empty until it is settled.
  LenientJson lenient_;
  bool was_absent_ = false;
};

}  // namespace

std::unique_ptr<Column> make_json_field(const std::string& name, const ColumnSource& source) {
  return std::make_unique<JsonField>(name, source.meanings);
}

}  // namespace ladle
