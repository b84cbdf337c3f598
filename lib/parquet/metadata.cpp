#include "parquet/metadata.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include <tuple>

#include "base/text.hpp"

namespace ladle::parquet {
namespace {

using Json = nlohmann::ordered_json;
using Names = std::set<std::string>;

/// Keys that describe how the file was encoded, or that count its rows.
constexpr std::string_view kOfTheFile = "content_defined_chunking num_rows row_count";
/// Keys whose values list all columns of the file.
constexpr std::string_view kOfAllColumns =
    "org.apache.spark.sql.parquet.row.metadata parquet.avro.schema avro.schema iceberg.schema "
    "parquet.proto.descriptor thrift.descriptor pig.schema huggingface r";

bool is_one_of(const Json& name, const Names& names) {
  return name.is_string() && names.contains(name.get<std::string>());
}

template <class Test>
void keep_items(Json& list, Test is_kept) {
  Json kept = Json::array();
  for (Json& item : list) {
    if (is_kept(item)) kept.push_back(std::move(item));
  }
  list = std::move(kept);
}

/// Drops the descriptions of columns that are not in `names`. An index that is not a column is a
/// range. It is dropped too, because it would number the sample as if it were the whole table.
bool correct_pandas(Json& pandas, const Names& names) {
  keep_items(pandas.at("index_columns"),
             [&](const Json& index) { return is_one_of(index, names); });
  keep_items(pandas.at("columns"), [&](const Json& column) {
    return is_one_of(column.at(column.contains("field_name") ? "field_name" : "name"), names);
  });
  return true;
}

bool correct_geo(Json& geo, const Names& names) {
  if (!is_one_of(geo.at("primary_column"), names)) return false;
  Json kept = Json::object();
  for (const auto& item : geo.at("columns").items()) {
    if (!names.contains(item.key())) continue;
    Json& column = kept[item.key()] = item.value();
    column.erase("bbox");
    const Json::json_pointer covering("/covering/bbox/xmin/0");
    if (!column.contains(covering) || !is_one_of(column.at(covering), names)) {
      column.erase("covering");
    }
  }
  geo["columns"] = std::move(kept);
  return true;
}

/// Changes the pandas description `ours` to fit `theirs` too, for a column whose type has been
/// widened. Without a description, pandas would read an integer column that has nulls as floats.
/// Returns whether `ours` now fits both.
bool widen_pandas_column(Json& ours, const Json& theirs) {
  const auto type_in = [](const Json& column, const char* key) { return column.value(key, ""); };
  const auto has_integers = [&](const Json& column) {
    return type_in(column, "pandas_type").starts_with("int") ||
           type_in(column, "pandas_type").starts_with("uint");
  };
  const auto is_nullable = [&](const Json& column) {
    return type_in(column, "numpy_type").find("Int") != std::string::npos;
  };
  if (ours.at("pandas_type") == "empty") ours = theirs;
  if (ours.at("numpy_type") == theirs.at("numpy_type") || !has_integers(ours) ||
      !has_integers(theirs) || (!is_nullable(ours) && !is_nullable(theirs))) {
    return ours == theirs;
  }
  const bool is_unsigned =
      ours.at("pandas_type") == "uint64" || theirs.at("pandas_type") == "uint64";
  ours["pandas_type"] = is_unsigned ? "uint64" : "int64";
  ours["numpy_type"] = is_unsigned ? "UInt64" : "Int64";
  return true;
}

/// Files written by pandas may differ in their numbers of categories, and in the versions that
/// wrote them. Such differences are ignored.
bool merge_pandas(Json& ours, const Json& theirs) {
  if (ours.at("index_columns") != theirs.at("index_columns")) return false;
  const auto type_of = [](const Json& column) {
    const bool has_categories = column.at("pandas_type") == "categorical";
    return Json{column.at("name"), column.at(has_categories ? "pandas_type" : "numpy_type")};
  };
  std::map<Json, const Json*> their_columns;
  for (const Json& column : theirs.at("columns")) their_columns[column.at("name")] = &column;
  const Json& index = ours.at("index_columns");
  keep_items(ours.at("columns"), [&](Json& column) {
    if (std::find(index.begin(), index.end(), column.value("field_name", Json())) != index.end())
      return true;
    if (!their_columns.contains(column.at("name"))) return false;
    const Json& other = *their_columns.at(column.at("name"));
    return other.at("pandas_type") == "empty" || widen_pandas_column(column, other) ||
           type_of(column) == type_of(other);
  });
  if (ours.value("attributes", Json()) != theirs.value("attributes", Json()))
    ours.erase("attributes");
  return true;
}

/// Clears the lists of geometry types. An empty list means that the types are unknown.
bool merge_geo(Json& ours, Json theirs) {
  for (Json* geo : {&ours, &theirs}) {
    for (Json& column : geo->at("columns")) column["geometry_types"] = Json::array();
  }
  return ours.at("columns") == theirs.at("columns");
}

/// Returns a JSON null unless `text` is a JSON object.
Json parsed(const std::string& text) {
  // Limit the depth, because copying and comparing JSON recurse once for each level of nesting.
  // With a callback, the parser searches a list at the end of each object in it, which takes
  // quadratic time for many columns. So the pass that checks the depth keeps no object.
  bool is_shallow = true;
  const auto check_depth = [&](int depth, Json::parse_event_t event, Json& /*parsed*/) {
    constexpr int kDeepest = 100;
    is_shallow &= depth <= kDeepest;
    return is_shallow && event != Json::parse_event_t::object_end;
  };
  std::ignore = Json::parse(text, check_depth, /*allow_exceptions=*/false);
  Json json = is_shallow ? Json::parse(text, nullptr, /*allow_exceptions=*/false) : Json();
  return json.is_object() ? json : Json();
}

/// Applies `edit` to the JSON in `text`. Returns nothing if `edit` returns false, which drops the
/// entry. Returns `otherwise` if the JSON does not have the expected structure.
template <class Edit>
std::optional<std::string> edited(const std::string& text, Edit edit,
                                  std::optional<std::string> otherwise) {
  try {
    const Json original = parsed(text);
    Json json = original;
    if (!edit(json)) return std::nullopt;
    return json == original ? text : json.dump();
  } catch (const Json::exception&) {
    return otherwise;
  }
}

}  // namespace

KeyValues true_of_a_sample(const KeyValues& metadata, const Schema& schema) {
  Names names;
  for (const size_t number : schema.chosen()) names.insert(schema.columns()[number].name);
  const bool keeps_columns = schema.chosen().size() == schema.stored_columns() &&
                             std::ranges::is_sorted(schema.chosen()) &&
                             (names.empty() || schema.chosen().back() < schema.stored_columns());
  KeyValues kept;
  for (const auto& [key, value] : metadata) {
    if (is_among(key, kOfTheFile) || (!keeps_columns && is_among(key, kOfAllColumns))) continue;
    std::optional<std::string> text = value;
    if (is_among(key, "pandas geo")) {
      const auto correct = key == "pandas" ? correct_pandas : correct_geo;
      text = edited(
          value, [&](Json& json) { return correct(json, names); }, value);
    }
    if (text) kept.emplace_back(key, std::move(*text));
  }
  return kept;
}

KeyValues true_of_both(const KeyValues& ours, const KeyValues& theirs) {
  KeyValues kept;
  for (const auto& [key, value] : ours) {
    const auto other = std::ranges::find(theirs, key, &KeyValues::value_type::first);
    if (other == theirs.end()) continue;
    std::optional<std::string> text;
    if (other->second == value) {
      text = value;
    } else if (is_among(key, "pandas geo")) {
      const bool is_pandas = key == "pandas";
      const auto merge = [&](Json& json) {
        return is_pandas ? merge_pandas(json, parsed(other->second))
                         : merge_geo(json, parsed(other->second));
      };
      text = edited(value, merge, std::nullopt);
    }
    if (text) kept.emplace_back(key, std::move(*text));
  }
  return kept;
}

std::string name_of_range_index(const KeyValues& metadata) {
  const auto pandas = std::ranges::find(metadata, "pandas", &KeyValues::value_type::first);
  if (pandas == metadata.end()) return "";
  const Json json = parsed(pandas->second);
  const Json::json_pointer name("/index_columns/0/name");
  return json.contains(name) && json.at(name).is_string() ? json.at(name).get<std::string>() : "";
}

}  // namespace ladle::parquet
