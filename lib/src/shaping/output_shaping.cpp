#include "shaping/output_shaping.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/registry.hpp"
#include "formats/sniff.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/table_text.hpp"
#include "output/envelope_writer.hpp"
#include "output/output_names.hpp"

namespace ladle {
namespace {

const RecordFormat& format_of(const Population& source) {
  return *source.header().layout().format;
}

bool is_json_array(const Population* source) {
  return &format_of(*source) == &kJsonArray;
}

/// The layout that a name asks for, if rows can be converted into it.
std::optional<Layout> layout_named_by(const std::filesystem::path& name) {
  const std::string suffix = content_suffix(name);
  for (const RecordFormat* format : all_formats()) {
    if (format->is_named_by != nullptr && format->is_named_by(name)) return Layout{format};
  }
  const RecordFormat* format = format_of_suffix(suffix);
  if (format == nullptr || !is_row_format(*format) || suffix == ".json") return std::nullopt;
  return Layout{.format = format,
                .delimiter = format == &kTsv ? '\t' : (suffix == ".psv" ? '|' : ','),
                .quoted = true};
}

bool asks_for_columns(const Population& source) {
  return !source.options().columns.empty() || !source.options().add_columns.empty();
}

void refuse_unless_convertible(const Population& source, bool is_imported) {
  const Layout& layout = source.header().layout();
  if (!has_named_values(layout)) {
    throw UsageError(
        fmt::format("{} is read as {}, whose records can neither have their columns changed nor be "
                    "mixed with others",
                    source.name(), layout.description()));
  }
  if (const auto column =
          layout.schema && is_imported ? layout.schema->column_beyond_json() : std::nullopt) {
    throw UsageError(
        fmt::format("{}: column {} would lose its type, since the sources differ in their columns; "
                    "leave it out with --columns, or write JSON Lines",
                    source.name(), quote(*column)));
  }
}

std::vector<std::string> added_names_of(const Population& source) {
  std::vector<std::string> names;
  for (const AddedColumn column : parse_added_columns(source.options().add_columns))
    names.emplace_back(name_of(column));
  return names;
}

std::string bytes_of(const CommonHeader& header) {
  std::string bytes;
  header.replay([&](std::string_view fragment) { bytes += fragment; });
  return bytes;
}

}  // namespace

bool OutputShaping::converts(const Population& source, const std::filesystem::path& name) {
  const bool has_rows = !source.header().is_set() || is_row_format(format_of(source)) ||
                        (asks_for_columns(source) && !format_of(source).is_columnar);
  return has_rows && layout_named_by(name) &&
         (!fits_output_name(name, source.header()) ||
          (source.header().is_set() && !is_row_format(format_of(source))));
}

OutputShaping::OutputShaping(std::vector<const Population*> sources,
                             const std::vector<RecordWriter*>& targets, bool first_gets_raw_records,
                             const std::optional<ColumnType>& known_types)
    : sources_(std::move(sources)), lead_(sources_.front()) {
  std::erase_if(sources_, [](const Population* source) { return !source->header().is_set(); });
  if (!sources_.empty()) lead_ = sources_.front();
  Context& context = lead_->context();
  const RecordForm own = own_form();
  for (RecordWriter* target : targets) {
    const std::filesystem::path name = target->destination().path;
    const bool is_converted =
        converts(*lead_, name) ||
        (lead_->header().intent().source && !sources_.empty() && !format_of(*lead_).is_columnar &&
         layout_named_by(name) && !fits_output_name(name, lead_->header()));
    const bool only_joins_lines = is_converted && own == RecordForm::unchanged &&
                                  &read_format() == &kJsonArray &&
                                  layout_named_by(name)->format == &kJsonLines;
    forms_.push_back(only_joins_lines ? RecordForm::one_line
                                      : (is_converted ? RecordForm::values : own));
    if (only_joins_lines && !lines_header_) lines_header_.emplace(context, Layout{&kJsonLines}, "");
    // A program that is called for each record gets no envelope.
    const bool takes_files = !name.empty() || target->takes_bytes();
    std::optional<Conversion>& conversion = conversions_.emplace_back();
    if (forms_.back() == RecordForm::values) {
      conversion = plan_conversion(layout_named_by(name));
      if (takes_files && !layout_named_by(name) && std::ranges::all_of(sources_, is_json_array))
        conversion->layout = {&kJsonArray};
      conversion->known_types = known_types;
      owned_.push_back(make_table_converter(*target, *conversion, types_, context, targets.size()));
    } else if (!(first_gets_raw_records && writers_.empty()) &&
               format_of(*lead_).make_writer != nullptr) {
      owned_.push_back(format_of(*lead_).make_writer(*target, context, targets.size()));
    } else if (read_format().envelope != nullptr && takes_files && !only_joins_lines) {
      owned_.push_back(make_envelope_writer(*target, context, targets.size()));
    } else {
      writers_.push_back(target);
      continue;
    }
    writers_.push_back(owned_.back().get());
  }
  if (std::ranges::count(forms_, RecordForm::extended) > 0 && format_of(*lead_).takes_delimiter)
    extend_header();
}

/// The form for an output that keeps the format of the sources.
RecordForm OutputShaping::own_form() const {
  if (sources_.empty()) return RecordForm::unchanged;
  if (!are_sources_alike()) return RecordForm::values;
  RecordForm form = RecordForm::unchanged;
  for (const Population* source : sources_) {
    const bool adds =
        !source->options().add_columns.empty() || !source->columns().folder_keys().empty();
    if (adds) form = RecordForm::extended;
    if (format_of(*source).is_columnar) continue;
    if (!source->options().columns.empty() || source->columns().is_union())
      return RecordForm::values;
    if (adds && !is_row_format(format_of(*source))) return RecordForm::values;
  }
  return form;
}

bool OutputShaping::are_sources_alike() const {
  return std::ranges::all_of(sources_, [this](const Population* source) {
    return source == lead_ || (lead_->header().agrees_with(source->header()) &&
                               (!format_of(*source).takes_delimiter ||
                                source->columns().folder_keys() == lead_->columns().folder_keys()));
  });
}

/// `named` is the layout that the output's name asks for, if any.
Conversion OutputShaping::plan_conversion(const std::optional<Layout>& named) const {
  const Layout& own = lead_->header().layout();
  const bool are_tables =
      !sources_.empty() && std::ranges::all_of(sources_, [](const Population* source) {
        return format_of(*source).takes_delimiter;
      });
  Conversion conversion{named.value_or(Layout{&kJsonLines})};
  const bool stays_a_table =
      are_tables && (!named || (named->format->takes_delimiter &&
                                (named->delimiter == '\t') == (own.delimiter == '\t')));
  if (stays_a_table) {
    conversion.layout = {.format = own.format,
                         .terminator = own.terminator,
                         .crlf = own.crlf,
                         .delimiter = own.delimiter,
                         .quoted = true,
                         .suffix = own.suffix};
    if (named) conversion.layout.format = named->format;
    if (bytes_of(lead_->header()).starts_with(kByteOrderMark)) conversion.lead = kByteOrderMark;
  }
  const bool are_tables_without_names =
      are_tables && std::ranges::none_of(sources_, [](const Population* source) {
        return source->header().layout().names_offset.has_value();
      });
  conversion.has_fixed_names = !sources_.empty();
  conversion.has_header = false;
  for (const Population* source : sources_) {
    refuse_unless_convertible(*source, conversion.layout.format->make_importer != nullptr);
    const RowSplitter splitter(*source);
    std::vector<std::string> names = splitter.names().value_or(std::vector<std::string>());
    if (splitter.names()) std::ranges::move(added_names_of(*source), std::back_inserter(names));
    const bool is_copied = sources_.size() == 1 && conversion.layout.format->takes_delimiter &&
                           !asks_for_columns(*source);
    if (!is_copied) refuse_repeated_names(names);
    if (source == lead_) conversion.names = names;
    conversion.has_fixed_names &= splitter.names() && names == conversion.names;
    conversion.has_cells |= format_of(*source).takes_delimiter || source->options().extract;
    const bool is_renamed = std::ranges::any_of(
        source->options().columns,
        [](const std::string& list) { return list.find('=') != std::string::npos; });
    const bool lacks_names = format_of(*source).takes_delimiter &&
                             !source->header().layout().names_offset && !is_renamed;
    if (lacks_names && !are_tables_without_names) {
      throw UsageError(source->name() +
                       " has no row of names, so its columns match those of no other source; name "
                       "them like --columns id=1,text=2");
    }
    conversion.has_header |= !lacks_names;
  }
  return conversion;
}

/// Appends the names of the new columns to the row of names, and keeps the rest of the header.
void OutputShaping::extend_header() {
  const Layout& layout = lead_->header().layout();
  std::vector<std::string> added = lead_->columns().folder_keys();
  std::ranges::move(added_names_of(*lead_), std::back_inserter(added));
  std::string bytes = bytes_of(lead_->header());
  if (layout.names_offset) {
    const size_t start =
        *layout.names_offset + (bytes.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0);
    const Row row = split_rows(std::string_view(bytes).substr(start), layout, 1).at(0);
    std::string more;
    for (const std::string& name : added) {
      if (std::ranges::count(row.fields, name) > 0) refuse_repeated_names({name, name});
      append_table_field(name, layout.delimiter, more += layout.delimiter);
    }
    bytes.insert(start + layout.text_of(std::string_view(bytes).substr(start, row.end)).size(),
                 more);
  }
  extended_header_.emplace(lead_->context(), layout, bytes);
}

void OutputShaping::write_headers() {
  for (size_t output = 0; output < writers_.size(); ++output) {
    const bool is_extended = forms_[output] == RecordForm::extended && extended_header_;
    const CommonHeader& own = is_extended ? *extended_header_ : lead_->header();
    writers_[output]->write_header(forms_[output] == RecordForm::one_line ? *lines_header_ : own);
  }
}

void OutputShaping::finish() {
  for (RecordWriter* writer : writers_) writer->finish();
}

}  // namespace ladle
