#include "formats/parquet/metadata.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>

#include "base/text.hpp"

namespace ladle::parquet {
namespace {

using Json = nlohmann::ordered_json;
using Names = std::set<std::string>;

/// They describe how the file was encoded, or count its rows.
constexpr std::string_view kOfTheFile = "content_defined_chunking num_rows row_count";
/// They list all its columns.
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

/// An index that is no column is a range, which would number the sample as if it were the whole.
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

/// Empty if it is to be dropped. What needs no correction, or is not understood, stays as it is.
std::optional<std::string> corrected(const std::string& text, bool (*correct)(Json&, const Names&),
                                     const Names& names) {
  // Copying and comparing would recurse as deeply as it is nested.
  const auto is_shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
    constexpr int kDeepest = 100;
    if (depth > kDeepest) throw std::length_error("nested too deeply");
    return true;
  };
  try {
    const Json original = Json::parse(text, is_shallow);
    Json json = original;
    if (!correct(json, names)) return std::nullopt;
    return json == original ? text : json.dump();
  } catch (const Json::exception&) {
    return text;
  } catch (const std::length_error&) {
    return text;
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
    if (key == "pandas") text = corrected(value, correct_pandas, names);
    if (key == "geo") text = corrected(value, correct_geo, names);
    if (text) kept.emplace_back(key, std::move(*text));
  }
  return kept;
}

}  // namespace ladle::parquet
