#pragma once

#include <memory>

#include "output/record_writer.hpp"

namespace ladle {

/// The output formats for a Parquet or Arrow input. The output's name selects one.
enum class RowFormat { json_lines, csv, tsv, parquet, arrow };

constexpr std::string_view kArrowSuffixes = ".arrow .arrows .feather .ipc";

bool has_parquet_name(const std::filesystem::path& path);
bool has_arrow_name(const std::filesystem::path& path);

/// Throws UsageError if the name implies a format that ladle cannot write.
RowFormat row_format_of(const std::filesystem::path& path);

/// Returns a writer that takes Parquet rows in ladle's own encoding, and writes them to `target` in
/// the format that the target's name implies. `target` must outlive the writer. See
/// RecordWriter::create for `siblings`.
std::unique_ptr<RecordWriter> make_row_writer(RecordWriter& target, Context& context,
                                              size_t siblings);

std::unique_ptr<RecordWriter> make_text_writer(RowFormat format, RecordWriter& target,
                                               Context& context, size_t siblings);
/// It writes Arrow instead if the name of `target` says so, as does the importer.
std::unique_ptr<RecordWriter> make_parquet_writer(RecordWriter& target, Context& context,
                                                  size_t siblings);

/// See RecordFormat::make_importer.
std::unique_ptr<RecordWriter> make_parquet_importer(RecordWriter& target, const ColumnType& row,
                                                    Context& context, size_t siblings);

}  // namespace ladle
