// Defines Parquet as a RecordFormat. Parquet has no scanner: the reader in read/ turns its rows
// into records.

#include <cstring>

#include "formats/record_format.hpp"
#include "parquet/data_set.hpp"
#include "parquet/read/parquet_reader.hpp"
#include "parquet/row_text.hpp"
#include "parquet/write/row_writer.hpp"

namespace ladle {
namespace {

using parquet::DataSet;
using parquet::Field;
using parquet::RowText;
using parquet::Schema;

/// The magic alone is not enough, because PAR1 is also the name of a gene. It must be followed by a
/// page, a footer, or the length of an encrypted page or footer.
bool is_parquet(PeekStream& head, char /*terminator*/) {
  if (!head.starts_with("PAR1") && !head.starts_with("PARE")) return false;
  const std::string_view next = head.peek_through('\n', 8).substr(4);
  return next.starts_with('\x15') || next.starts_with('\x1C') ||
         (next.size() == 4 && next[2] == '\0' && next[3] == '\0');
}

void sniff_parquet(Sniffing& input) {
  if (!input.head.starts_with("PAR1") && !input.head.starts_with("PARE")) {
    throw InputError(input.name +
                     ": this is not Parquet, which begins with PAR1; name only Parquet files");
  }
  if (input.is_header_given() || input.options.header) {
    throw UsageError(input.name + " is Parquet, whose header is its schema; drop the option");
  }
}

template <class Number>
double stored_number(std::string_view bytes) {
  Number number{};
  std::memcpy(&number, bytes.data(), sizeof number);
  return std::abs(static_cast<double>(number)) < 0x1p53 ? static_cast<double>(number) : NAN;
}

/// See Column::plain_number. A float is left out, because it counts as its text does: 0.3, and not
/// 0.30000001.
double plain_number_of(const parquet::ValueType& type, std::string_view value) {
  if (type.meaning != parquet::Meaning::none) return NAN;
  switch (type.physical) {
    case parquet::Physical::int32:
      return stored_number<std::int32_t>(value);
    case parquet::Physical::int64:
      return stored_number<std::int64_t>(value);
    case parquet::Physical::float64:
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
    const parquet::Leaf& leaf = schema_.leaves()[field_.first_leaf];
    std::string_view slice = parquet::slice_of(record, field_.first_leaf);
    if (slice.empty()) return NAN;
    const parquet::Entry entry = parquet::Entry::take(leaf, slice);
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

RecordPrinter make_json_printer(const Layout& layout, bool has_added_columns) {
  const auto added =
      has_added_columns ? RowText::AddedColumns::written : RowText::AddedColumns::left_out;
  return [text = RowText(DataSet::of(layout).table->schema(), added)](
             std::string_view row, std::string& out) mutable { text.append_json(row, out); };
}

void refuse_parquet_as_text(const Sniffing& input) {
  if (input.head.starts_with("PAR1\x15"))
    input.refuse("this is a Parquet file; drop the options that say otherwise");
  if (input.suffix != ".parquet") return;
  if (std::string_view("PAR1").starts_with(input.head.peek(4)))
    input.refuse("truncated: this Parquet file is empty; get a whole copy");
  if (input.is_format_guessed())
    input.refuse(
        "its name says Parquet, but its first bytes do not; get a good copy, or give --format");
}

void check_name_for_rows(const std::filesystem::path& name) {
  static_cast<void>(row_format_of(name));
}

}  // namespace

constexpr RecordFormat kParquet{.name = "parquet",
                                .make_scanner = nullptr,
                                .recognises = is_parquet,
                                .sniff = sniff_parquet,
                                .column_names = column_names,
                                .make_column = make_column,
                                .make_byte_sizer = sizer_of<JsonSizer>,
                                .open_reader = open_parquet_reader,
                                .make_writer = make_row_writer,
                                .is_named_by = has_parquet_name,
                                .make_importer = make_parquet_importer,
                                .check_output_name = check_name_for_rows,
                                .make_printer = make_json_printer,
                                .refuse_as_text = refuse_parquet_as_text,
                                .is_binary = true,
                                .is_columnar = true};

}  // namespace ladle
