#pragma once

#include <memory>

#include "output/record_writer.hpp"

namespace ladle {

/// What the name of an output asks for, if the input is Parquet.
enum class RowFormat { json_lines, csv, parquet };

/// Throws UsageError if the name promises something that ladle does not write.
RowFormat row_format_of(const std::filesystem::path& path);

/// Takes the records of Parquet, which are rows in a form of ladle's own, and gives `target` what
/// its name asks for. `target` must outlive it. See RecordWriter::create for `siblings`.
std::unique_ptr<RecordWriter> make_row_writer(RecordWriter& target, Context& context,
                                              size_t siblings);

std::unique_ptr<RecordWriter> make_text_writer(RowFormat format, RecordWriter& target,
                                               Context& context, size_t siblings);
std::unique_ptr<RecordWriter> make_parquet_writer(RecordWriter& target, Context& context,
                                                  size_t siblings);

}  // namespace ladle
