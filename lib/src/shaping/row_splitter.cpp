#include "shaping/row_splitter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/json_array/json_array.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/table_profile.hpp"

namespace ladle {
namespace {

using ValueKind = NamedValue::Kind;

/// A table without a header has its columns' numbers for names.
std::vector<std::string> names_or_numbers(std::vector<std::string> names, const Layout& layout) {
  const bool is_headerless = names.empty() && layout.format->takes_delimiter;
  while (is_headerless && names.size() < layout.width)
    names.push_back(std::to_string(names.size() + 1));
  return names;
}

NamedValue json_value(std::string_view name, std::string_view source) {
  return source == "null" ? NamedValue{name} : NamedValue{name, ValueKind::json, source};
}

}  // namespace

bool has_named_values(const Layout& layout) {
  const RecordFormat& format = *layout.format;
  return is_plain_text(layout) || is_row_format(format) || format.make_printer != nullptr;
}

RowSplitter::RowSplitter(const Population& population)
    : population_(population),
      format_(*population.header().layout().format),
      folder_keys_(population.columns().folder_keys()) {
  const Layout& layout = population.header().layout();
  if (!population.header().is_set()) return;
  if (format_.make_printer != nullptr) {
    // Its reader has chosen the columns already.
    print_ = format_.make_printer(layout, /*has_added_columns=*/false);
    return;
  }
  std::vector<std::string> known = names_or_numbers(population.columns().stored_names(), layout);
  if (format_.takes_delimiter) known.insert(known.end(), folder_keys_.begin(), folder_keys_.end());
  std::vector<ColumnChoice> choices = parse_column_choices(population.options().columns, known);
  if (choices.empty() && format_.takes_delimiter) {
    if (!population.columns().is_union()) {
      names_ = std::move(known);
      return;
    }
    for (const std::string& name : known) choices.push_back({name});
  }
  if (choices.empty()) return;
  names_.emplace();
  try {
    for (const ColumnChoice& choice : choices) choose(choice, known);
  } catch (const InputError& error) {
    population.columns().rethrow_with_name(error);
  }
}

void RowSplitter::choose(const ColumnChoice& choice, const std::vector<std::string>& known) {
  std::string column = choice.column;
  std::unique_ptr<Column> derived;
  if (!find_name(known, column) &&
      (!is_row_format(format_) || population_.columns().open_derived(column))) {
    derived = population_.columns().open(column);
  } else if (format_.takes_delimiter) {
    column = known[column_index(column, known)];
  }
  names_->push_back(choice.renamed.value_or(column));
  // Two columns of one name can only be told apart by their numbers.
  const bool is_repeated = std::ranges::count(known, column) > 1;
  choices_.push_back({is_repeated ? choice.column : column, std::move(derived)});
}

void RowSplitter::enter_input(const Layout& layout) {
  if (std::exchange(origin_, layout.origin.get()) == layout.origin.get()) return;
  if (!folder_keys_.empty()) partitions_ = partitions_of(origin_->location);
  if (!format_.takes_delimiter) return;
  const ColumnCatalog& catalog = population_.columns();
  own_names_ = catalog.is_union()
                   ? origin_->column_names
                   : names_or_numbers(catalog.stored_names(), population_.header().layout());
  cell_kinds_.clear();
  for (size_t column = 0; column < own_names_.size(); ++column) {
    const DecimalMark mark =
        layout.profile ? layout.profile->decimal_mark(column) : DecimalMark::point;
    // Among fields that commas separate, "1,2" may as well be a list.
    const bool has_comma =
        layout.decimal ? layout.decimal == ','
                       : layout.delimiter != ',' &&
                             (mark == DecimalMark::comma || mark == DecimalMark::likely_comma);
    cell_kinds_.push_back(has_comma ? ValueKind::comma_cell : ValueKind::cell);
  }
  std::vector<std::string> all = own_names_;
  all.insert(all.end(), folder_keys_.begin(), folder_keys_.end());
  places_.clear();
  for (const Choice& choice : choices_) {
    const bool is_here = !choice.derived && (!catalog.is_union() || find_name(all, choice.column));
    places_.push_back(is_here ? std::optional(column_index(choice.column, all)) : std::nullopt);
  }
}

std::vector<NamedValue>& RowSplitter::split(std::string_view record, const Layout& layout) {
  split_stored(record, layout);
  add_folder_values();
  if (choices_.empty()) return stored_;
  chosen_.clear();
  for (size_t i = 0; i < choices_.size(); ++i) {
    NamedValue value;
    if (const auto& [column, derived] = choices_[i]; derived) {
      const std::optional<std::string_view> text = derived->find(record, layout);
      const bool is_extracted =
          column != kRecordColumn && column != kFileColumn && column != kTextColumn;
      if (text) value = {{}, is_extracted ? ValueKind::cell : ValueKind::text, keep(*text)};
    } else if (!format_.takes_delimiter) {
      value = find_in_json(column);
    } else if (places_[i]) {
      value = stored_[*places_[i]];
    }
    value.name = (*names_)[i];
    chosen_.push_back(value);
  }
  return chosen_;
}

std::vector<NamedValue>& RowSplitter::folder_values(std::string_view record, const Layout& layout) {
  enter_input(layout);
  stored_.clear();
  kept_.clear();
  if (is_json(format_)) split_json(record);
  add_folder_values();
  chosen_.assign(stored_.begin() + static_cast<std::ptrdiff_t>(own_values_), stored_.end());
  return chosen_;
}

std::ptrdiff_t RowSplitter::missing_fields(std::string_view record, const Layout& layout) {
  split_stored(record, layout);
  return missing_fields_;
}

void RowSplitter::split_stored(std::string_view record, const Layout& layout) {
  enter_input(layout);
  stored_.clear();
  kept_.clear();
  if (format_.takes_delimiter) return split_table_row(record, layout);
  if (&format_ == &kJsonLines) return split_json(record);
  if (print_ || &format_ == &kJsonArray) {
    printed_.clear();
    print_ ? print_(record, printed_) : append_as_one_line(record, printed_);
    return split_json(printed_);
  }
  stored_.push_back({kTextColumn, ValueKind::text, layout.text_of(record)});
}

void RowSplitter::split_table_row(std::string_view record, const Layout& layout) {
  size_t fields = 0;
  const auto add = [&](std::string_view text, bool is_quoted) {
    if (layout.spaced && !is_quoted) text = trimmed(text);
    if (fields++ < own_names_.size()) {
      const bool is_null = text.empty() && !is_quoted;
      stored_.push_back({own_names_[stored_.size()],
                         is_null ? ValueKind::null : cell_kinds_[stored_.size()], text});
    } else if (!text.empty()) {
      throw BadRecord(fmt::format("the row {} has more than {}; mend it, or check --delimiter",
                                  quote(trimmed(record)), counted(own_names_.size(), "column")));
    }
  };
  const std::string_view line = layout.text_of(record);
  if (!layout.escape && (!layout.quoted || line.find('"') == std::string_view::npos)) {
    for (size_t start = 0, end = 0; end != std::string_view::npos; start = end + 1) {
      end = line.find(layout.delimiter, start);
      add(line.substr(start, end - start), false);
    }
  } else {
    RowParser parser(layout);
    bool is_quoted = false;
    std::string* text = &kept_.emplace_back();
    for (const char byte : line) {
      const RowParser::Event event = parser.feed(byte);
      // Only spaces can stand before the quote that opens a field.
      if (parser.in_quotes() && !std::exchange(is_quoted, true)) text->clear();
      if (event == RowParser::Event::text) *text += byte;
      if (event != RowParser::Event::field_end) continue;
      add(*text, std::exchange(is_quoted, false));
      text = &kept_.emplace_back();
    }
    add(*text, is_quoted);
  }
  missing_fields_ =
      static_cast<std::ptrdiff_t>(own_names_.size()) - static_cast<std::ptrdiff_t>(fields);
  while (stored_.size() < own_names_.size()) stored_.push_back({own_names_[stored_.size()]});
}

void RowSplitter::split_json(std::string_view record) {
  JsonItems members(record);
  while (trimmed(record).starts_with('{')) {
    const std::optional<JsonItem> member = members.next();
    if (!member) break;
    const bool has_escapes = member->key.find('\\') != std::string_view::npos;
    const std::string_view name = json_.text_of(member->key);
    stored_.push_back(json_value(has_escapes ? keep(name) : name, member->value));
  }
  if (!members.has_ended_well())
    throw BadRecord("the record " + quote(trimmed(record)) +
                    " is no JSON object, so it has no columns");
}

void RowSplitter::add_folder_values() {
  own_values_ = stored_.size();
  for (const std::string& key : folder_keys_) {
    if (!format_.takes_delimiter && std::ranges::count(stored_, key, &NamedValue::name) > 0)
      continue;
    NamedValue value{key};
    const auto folder = std::ranges::find(partitions_, key, &Partition::key);
    if (folder != partitions_.end() && folder->value) {
      value = {key,
               population_.columns().is_text_folder_key(key) ? ValueKind::text : ValueKind::json,
               *folder->value};
    }
    stored_.push_back(value);
  }
}

/// As for any field, the name may differ in case, or be a path such as "user.id".
NamedValue RowSplitter::find_in_json(const std::string& column) {
  const auto named = [this](std::string_view name) {
    const auto exact = std::ranges::find(stored_, name, &NamedValue::name);
    return exact != stored_.end() ? exact
                                  : std::ranges::find_if(stored_, [&](const NamedValue& value) {
                                      return lower_case(trimmed(value.name)) == lower_case(name);
                                    });
  };
  if (const auto found = named(column); found != stored_.end()) return *found;
  const std::vector<std::string> path = split_at('.', column);
  const auto outer = path.size() > 1 ? named(path.front()) : stored_.end();
  if (outer == stored_.end()) return {};
  return json_value({}, json_.look_up(outer->text, std::span(path).subspan(1)).value_or("null"));
}

}  // namespace ladle
