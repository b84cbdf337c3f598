#pragma once

#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

// What libFuzzer runs, and fuzz_findings_test.cpp runs again. A target throws if ladle is wrong.

namespace ladle::fuzz {

/// The vector scanners against plain state machines.
void scanners(std::string_view input);
/// The same for paragraphs, comments, BAM, patterns and escapes.
void record_scanners(std::string_view input);
/// The scanners that judge lines by their text, whole and in stretches.
void judged_lines(std::string_view input);
/// Numbers by both conventions, and the spellings of a value.
void numbers(std::string_view input);
/// Any bytes as a file: sniffing, decoding, headers and columns, by two routes that must agree.
void sniffing(std::string_view input);
/// The outline of JSON and the lenient reader of its fields, against nlohmann-json.
void json_fields(std::string_view input);
/// Edits to the golden indexes, with and without their checksums made right again.
void index_reader(std::string_view input);
/// Files of many members, some damaged or holding decoys, on one thread and on several.
void members(std::string_view input);
/// The bases of a record, whole and in fragments.
void bases(std::string_view input);
/// The list of --at, whole and in stretches.
void positions(std::string_view input);
/// Sizes, counts and fractions.
void quantities(std::string_view input);
/// Thrift's structures, read and written again; page headers; and the names of folders.
void thrift(std::string_view input);
/// Any bytes as Parquet: a sample as text, against the text of its copy as Parquet.
void parquet_file(std::string_view input);
/// A condition of --where, and on further lines values: no range with a match may be skipped.
void where_clause(std::string_view input);
/// Any bytes as CSV or JSON Lines, which are taken apart and written as JSON.
void conversions(std::string_view input);
/// What servers and AWS's files say, and the secrets of URLs.
void remote_text(std::string_view input);
/// The elements of a JSON array, in any stretches, against nlohmann-json.
void json_array(std::string_view input);
/// An archive that the input describes, by a scan and by a fetch.
void tar_file(std::string_view input);
/// The header of a NumPy file, read and written again.
void npy_header(std::string_view input);
/// Any bytes as an Arrow file or stream.
void arrow_file(std::string_view input);

inline const std::map<std::string, void (*)(std::string_view)> kTargets = {
    {"scanners", scanners},
    {"record_scanners", record_scanners},
    {"sniffing", sniffing},
    {"json_fields", json_fields},
    {"index_reader", index_reader},
    {"quantities", quantities},
    {"members", members},
    {"bases", bases},
    {"positions", positions},
    {"thrift", thrift},
    {"parquet", parquet_file},
    {"remote", remote_text},
    {"judged_lines", judged_lines},
    {"numbers", numbers},
    {"where_clause", where_clause},
    {"conversions", conversions},
    {"json_array", json_array},
    {"tar", tar_file},
    {"npy", npy_header},
    {"arrow", arrow_file}};

inline void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

/// Takes the first byte off the input, as a choice below `choices`.
inline std::size_t take_choice(std::string_view& input, std::size_t choices = 256) {
  if (input.empty()) return 0;
  const auto byte = static_cast<unsigned char>(input.front());
  input.remove_prefix(1);
  return byte % choices;
}

/// Writes a file into a folder that lasts as long as the process.
std::filesystem::path write_scratch(const std::string& name, std::string_view bytes);

}  // namespace ladle::fuzz
