#include "parquet/row_format.hpp"

#include <cstring>

#include "parquet/data_set.hpp"
#include "parquet/row_text.hpp"

namespace ladle::parquet {
namespace {

template <class Number>
double stored_number(std::string_view bytes) {
  Number number{};
  std::memcpy(&number, bytes.data(), sizeof number);
  return std::abs(static_cast<double>(number)) < 0x1p53 ? static_cast<double>(number) : NAN;
}

/// See Column::plain_number. A float is left out, because it counts as its text does: 0.3, and not
/// 0.30000001.
double plain_number_of(const ValueType& type, std::string_view value) {
  if (type.meaning != Meaning::none) return NAN;
  switch (type.physical) {
    case Physical::int32:
      return stored_number<std::int32_t>(value);
    case Physical::int64:
      return stored_number<std::int64_t>(value);
    case Physical::float64:
      return stored_number<double>(value);
    default:
      return NAN;
  }
}

class ParquetColumn final : public Column {
 public:
  ParquetColumn(const Schema& schema, const Field& field)
      : schema_(schema), field_(field), text_(schema) {}

  /// Returns an empty string for null, as a CSV table would.
  std::string_view value(std::string_view record, const Layout& /*layout*/) override {
    return text_.text_of(record, field_).value_or("");
  }

  double plain_number(std::string_view record, const Layout& /*layout*/) override {
    if (field_.shape != Field::Shape::value) return NAN;
    const Leaf& leaf = schema_.leaves()[field_.first_leaf];
    std::string_view slice = slice_of(record, field_.first_leaf);
    if (slice.empty()) return NAN;
    const Entry entry = Entry::take(leaf, slice);
    return entry.has_value(leaf) ? plain_number_of(leaf.type, entry.value) : NAN;
  }

  std::optional<size_t> only_leaf() const override {
    return field_.shape == Field::Shape::value ? std::optional(field_.first_leaf) : std::nullopt;
  }

  std::unique_ptr<Column> clone() const override {
    return std::make_unique<ParquetColumn>(schema_, field_);
  }

  void list_leaves(std::vector<size_t>& leaves) const override {
    for (size_t leaf = field_.first_leaf; leaf < field_.end_leaf; ++leaf) leaves.push_back(leaf);
  }

 private:
  const Schema& schema_;
  const Field& field_;
  RowText text_;
};

/// Finds a field by its name, or by a path through nested records such as "user.id". Returns null
/// if there is no such field.
const Field* find_field(std::span<const Field> fields, std::string_view wanted) {
  std::vector<std::string> names;
  names.reserve(fields.size());
  for (const Field& field : fields) names.push_back(field.name);
  if (const auto index = find_name(names, wanted)) return &fields[*index];
  const size_t dot = wanted.find('.');
  const auto outer =
      dot == std::string::npos ? std::nullopt : find_name(names, wanted.substr(0, dot));
  if (!outer || fields[*outer].shape != Field::Shape::record) return nullptr;
  return find_field(fields[*outer].children, wanted.substr(dot + 1));
}

/// Measures a row as the size of its JSON line, so that a budget selects the same rows from a JSON
/// Lines copy of the file.
class JsonSizer final : public Sizer {
 public:
  explicit JsonSizer(const Layout& layout)
      : text_(DataSet::of(layout).table->schema(), RowText::AddedColumns::left_out) {}

  void add(std::string_view fragment) override { row_ += fragment; }

  uint64_t end_record() override {
    line_.clear();
    text_.append_json(row_, line_);
    row_.clear();
    return line_.size();
  }

 private:
  RowText text_;
  std::string row_;
  std::string line_;
};

}  // namespace

std::unique_ptr<Column> make_column(const std::string& name, const ColumnSource& source) {
  const Schema& schema = static_cast<const DataSet&>(*source.schema).table->schema();
  const Field* field = find_field(std::span(schema.columns()).first(source.names.size()), name);
  if (schema.columns().empty()) throw InputError(unknown_name_message("column", name, {}));
  if (field == nullptr) field = &schema.columns()[column_index(name, source.names)];
  return std::make_unique<ParquetColumn>(schema, *field);
}

std::vector<std::string> column_names(std::string_view /*row*/, const Layout& layout) {
  if (!layout.schema) return {};
  const Schema& schema = DataSet::of(layout).table->schema();
  std::vector<std::string> names = schema.names();
  names.resize(names.size() - schema.added_columns());
  return names;
}

RecordPrinter make_json_printer(const Layout& layout, bool has_added_columns) {
  const auto added =
      has_added_columns ? RowText::AddedColumns::written : RowText::AddedColumns::left_out;
  return [text = RowText(DataSet::of(layout).table->schema(), added)](
             std::string_view row, std::string& out) mutable { text.append_json(row, out); };
}

std::unique_ptr<Sizer> make_json_sizer(const Layout& layout) {
  return std::make_unique<JsonSizer>(layout);
}

void check_name_for_rows(const std::filesystem::path& name) {
  static_cast<void>(row_format_of(name));
}

}  // namespace ladle::parquet
