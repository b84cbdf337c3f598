#pragma once

#include "formats/record_format.hpp"
#include "parquet/write/row_writer.hpp"

// What Parquet and Arrow have in common as formats: records that are rows, as row.hpp encodes them.

namespace ladle::parquet {

std::vector<std::string> column_names(std::string_view row, const Layout& layout);
std::unique_ptr<Column> make_column(const std::string& name, const ColumnSource& source);
std::unique_ptr<Sizer> make_json_sizer(const Layout& layout);
RecordPrinter make_json_printer(const Layout& layout, bool has_added_columns);
void check_name_for_rows(const std::filesystem::path& name);

/// Completes a format whose reader makes such rows.
constexpr RecordFormat with_rows(RecordFormat format) {
  format.column_names = column_names;
  format.make_column = make_column;
  format.make_byte_sizer = make_json_sizer;
  format.make_writer = make_row_writer;
  format.make_importer = make_parquet_importer;
  format.check_output_name = check_name_for_rows;
  format.make_printer = make_json_printer;
  format.is_binary = true;
  format.is_columnar = true;
  return format;
}

}  // namespace ladle::parquet
