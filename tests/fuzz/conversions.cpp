#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "fuzz/targets.hpp"
#include "ladle/ladle.hpp"

namespace ladle::fuzz {
namespace {

/// Returns the rows of a file as JSON Lines, with all columns or with only `columns`.
std::string rows_as_json(const std::filesystem::path& file, std::vector<std::string> columns) {
  SampleOptions options;
  options.fraction = 1;
  options.seed = 1;
  options.threads = 1;
  options.memory = 1 << 20;
  options.columns = std::move(columns);
  const std::filesystem::path output = file.parent_path() / "converted.jsonl";
  const Report report = sample({file}, options, output);
  std::string lines;
  options.columns.clear();
  try {
    const Report again = sample({output}, options, [&](std::string_view line) { lines += line; });
    require(again.records == report.records, "a conversion changes the number of rows");
  } catch (const Error&) {
    require(file.extension() != ".csv", "the result of a conversion is refused");
    throw;
  }
  return lines;
}

}  // namespace

void conversions(std::string_view input) {
  const bool is_table = take_choice(input, 2) == 0;
  const std::filesystem::path file = write_scratch(is_table ? "rows.csv" : "rows.jsonl", input);
  std::string lines;
  try {
    lines =
        rows_as_json(file, is_table ? std::vector<std::string>() : std::vector<std::string>{"a"});
  } catch (const Error& error) {
    require(printable(error.what()) == error.what(), "a message has a control character");
    return;
  }
  for (const std::string& line : split_at('\n', lines)) {
    require(!is_table || line.empty() || nlohmann::json::accept(line), "a row is no valid JSON");
  }
}

}  // namespace ladle::fuzz
