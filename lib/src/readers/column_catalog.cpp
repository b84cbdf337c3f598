#include "readers/column_catalog.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "formats/column_choice.hpp"
#include "formats/joint_column.hpp"
#include "formats/registry.hpp"

namespace ladle {
namespace {

/// Lists the formats that define `function`, as in "-f csv, -f tsv".
template <class Function>
std::string formats_with(Function RecordFormat::*function) {
  std::string list;
  for (const RecordFormat* format : all_formats()) {
    if (format->*function != nullptr)
      list += fmt::format("{}-f {}", list.empty() ? "" : ", ", format->name);
  }
  return list;
}

}  // namespace

NamedColumns named_columns(const InputOptions& options, const ColumnNames& names) {
  ColumnList all = names.value;
  all.insert(all.end(), names.stratum.begin(), names.stratum.end());
  if (names.weight) all.push_back(*names.weight);
  if (names.size && !is_measured(*names.size) && *names.size != "words") all.push_back(*names.size);
  for (const std::string& clause : options.where) all.push_back(WhereClause(clause).column());
  if (options.extract) return {};
  const auto is_stored = [](const std::string& name) {
    return name != kRecordColumn && name != kFileColumn;
  };
  NamedColumns named{.are_read = std::ranges::any_of(all, is_stored),
                     .need_a_table = options.union_by_name};
  for (const ColumnChoice& choice : parse_column_choices(options.columns, {}))
    all.push_back(choice.column);
  for (const std::string& name : all) {
    (name == kTextColumn ? named.include_text : named.need_a_table) |= is_stored(name);
  }
  return named;
}

ColumnCatalog::ColumnCatalog(const CommonHeader& header, const InputOptions& options)
    : header_(header),
      options_(options),
      extract_(options.extract ? compile_pattern("(?m)" + *options.extract, "--extract")
                               : nullptr) {
  if (extract_ && extract_->NamedCapturingGroups().empty())
    throw UsageError("--extract needs named groups, such as (?P<hour>\\d\\d)");
}

std::string ColumnCatalog::first_extracted() const {
  return extract_->NamedCapturingGroups().begin()->first;
}

bool ColumnCatalog::add_folder_keys_of(const std::filesystem::path& location) {
  const RecordFormat& format = *header_.layout().format;
  if (options_.verbatim || location == "-" || !is_row_format(format)) return false;
  const size_t known = folder_keys_.size() + text_folder_keys_.size();
  for (const Partition& partition : partitions_of(location)) {
    if (std::ranges::count(folder_keys_, partition.key) == 0) folder_keys_.push_back(partition.key);
    if (partition.value && !as_integer(*partition.value)) text_folder_keys_.insert(partition.key);
  }
  return folder_keys_.size() + text_folder_keys_.size() > known;
}

void ColumnCatalog::add_columns_of(const Layout& layout) {
  const std::vector<std::string>& names = layout.origin->column_names;
  if (names.empty()) return;
  if (union_names_.empty()) union_names_ = names;
  is_union_ |= names != union_names_ || layout.delimiter != header_.layout().delimiter;
  for (const std::string& name : names) {
    if (is_union_ && !find_name(union_names_, name)) union_names_.push_back(name);
  }
}

std::vector<std::string> ColumnCatalog::stored_names() const {
  return is_union_ ? union_names_ : header_.columns().names;
}

std::vector<std::string> ColumnCatalog::folder_keys() const {
  std::vector<std::string> keys = folder_keys_;
  if (keys.empty()) return keys;
  const std::vector<std::string> stored = stored_names();
  std::erase_if(keys, [&](const std::string& key) { return find_name(stored, key).has_value(); });
  return keys;
}

std::unique_ptr<Column> ColumnCatalog::open_derived(const std::string& name) const {
  if (name == kFileColumn) return make_file_column();
  if (name == kRecordColumn) return make_record_column(header_.layout());
  return extract_ ? make_extracted_column(extract_, name, make_record_column(header_.layout()))
                  : nullptr;
}

std::unique_ptr<Column> ColumnCatalog::open_stored(const std::string& name) const {
  const Layout& layout = header_.layout();
  if (name == kTextColumn && is_plain_text(layout)) return make_record_column(layout);
  if (layout.format->make_column == nullptr) {
    throw UsageError(
        fmt::format("{} is read as {}, which has no column {}; {}the formats with columns are {}",
                    header_.name(), layout.description(), quote(name),
                    extract_ ? "--extract has no group of that name, and " : "",
                    formats_with(&RecordFormat::make_column)));
  }
  if (is_union_) return make_union_column(union_names_[column_index(name, union_names_)]);
  return layout.format->make_column(name, header_.columns());
}

std::unique_ptr<Column> ColumnCatalog::open(const std::string& name) const {
  std::unique_ptr<Column> derived = open_derived(name);
  if (derived && name != kFileColumn && name != kRecordColumn) return derived;
  const std::vector<std::string> keys = folder_keys();
  if (const auto key = find_name(keys, name)) derived = make_folder_column(keys[*key]);
  if (!derived) return open_stored(name);
  // Only a record of JSON can say whether it has a field of that name.
  if (is_json(*header_.layout().format))
    return with_fallback(open_stored(name), std::move(derived));
  return find_name(stored_names(), name) ? open_stored(name) : std::move(derived);
}

std::unique_ptr<Column> ColumnCatalog::open_joint(const ColumnList& names, bool are_groups) const {
  if (names.empty()) return nullptr;
  const auto open_one = [&](const std::string& name) {
    const auto bins = bins_.find(lower_case(name));
    return are_groups && bins != bins_.end() ? make_binned_column(open(name), name, bins->second)
                                             : open(name);
  };
  const bool lists_names =
      !stored_names().empty() || header_.layout().format->make_column == nullptr;
  if (!extract_ && !lists_names)
    return make_joint_column(names, open_one, false, header_.meanings());
  ColumnList parted;
  for (const std::string& name : names) {
    const bool is_list =
        header_.layout().format->make_column == nullptr || (extract_ && !lists_names);
    for (const std::string& part : is_list ? split_at(',', name) : ColumnList{name})
      parted.push_back(part);
  }
  return make_joint_column(parted, open_one, true, header_.meanings());
}

/// A stored column named "words" is used as it is. Otherwise the words are counted in the column
/// that is written as "text", or in the whole record if the format has no columns.
std::unique_ptr<Column> ColumnCatalog::open_word_count() const {
  const RecordFormat& format = *header_.layout().format;
  if (std::unique_ptr<Column> extracted = open_derived("words")) return extracted;
  if (find_name(stored_names(), "words")) return open_stored("words");
  if (!is_row_format(format) && !format.is_columnar)
    return make_word_count(make_record_column(header_.layout()), "");
  std::string text = "text";
  for (const ColumnChoice& choice : parse_column_choices(options_.columns, stored_names())) {
    if (choice.renamed == "text") text = choice.column;
  }
  std::unique_ptr<Column> count = make_word_count(open(text), text);
  return is_json(format) ? with_fallback(open_stored("words"), std::move(count)) : std::move(count);
}

RowColumns ColumnCatalog::open(const ColumnNames& names) const {
  RowColumns columns;
  if (names.size && is_measured(*names.size)) columns.make_sizer = sizer_for(*names.size);
  if (!header_.is_set()) return columns;  // An empty input has no format, and so no columns.
  try {
    if (const auto& number = names.size ? names.size : names.weight;
        number && columns.make_sizer == nullptr) {
      columns.weight = names.size == "words" ? open_word_count() : open(*number);
      columns.weight_name = *number;
      columns.weight_noun = names.size ? "size" : "weight";
    }
    columns.value = open_joint(names.value, !names.has_keys);
    columns.stratum = open_joint(names.stratum, true);
  } catch (const InputError& error) {
    rethrow_with_name(error);
  }
  columns.refuses_empty_keys = names.has_keys && !allows(options_, Check::empty_keys);
  const bool has_groups = columns.stratum || (columns.value && !names.has_keys);
  if (has_groups && !options_.verbatim) {
    columns.spellings = std::make_shared<GroupSpellings>();
    columns.feeder = std::make_unique<GroupSpellings::Feeder>(*columns.spellings);
  }
  return columns;
}

void ColumnCatalog::rethrow_with_name(const InputError& error) const {
  throw InputError(fmt::format("{}: {}", header_.name(),
                               header_.has_overlong_names()
                                   ? "its row of names is over the limit of 1 MiB, so give each "
                                     "column by its number, from 1"
                                   : error.what()));
}

SizerFactory ColumnCatalog::sizer_for(std::string_view size) const {
  const Layout& layout = header_.layout();
  if (size == "bytes" || !header_.is_set()) return layout.format->make_byte_sizer;
  if (size == kCoveringBases && layout.format->make_coverage_sizer != nullptr)
    return layout.format->make_coverage_sizer;
  if (layout.format->make_base_sizer != nullptr) return layout.format->make_base_sizer;
  throw UsageError(fmt::format(
      "{} is read as {}, which has no bases; the formats with bases are {}", header_.name(),
      layout.description(), formats_with(&RecordFormat::make_base_sizer)));
}

}  // namespace ladle
