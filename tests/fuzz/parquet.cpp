#include "formats/partitions.hpp"
#include "fuzz/targets.hpp"
#include "ladle/ladle.hpp"
#include "parquet/page_header.hpp"
#include "parquet/schema_elements.hpp"
#include "parquet/thrift.hpp"

namespace ladle::fuzz {
namespace {

/// Nothing if the input is refused.
std::optional<std::string> text_of(const std::filesystem::path& file,
                                   const SampleOptions& options) {
  std::string text;
  try {
    sample({file}, options, Output::Bytes{[&](std::string_view piece) { text += piece; }});
  } catch (const Error& error) {
    require(printable(error.what()) == error.what(), "a message has a control character");
    return std::nullopt;
  }
  return text;
}

}  // namespace

void thrift(std::string_view input) {
  using namespace parquet::thrift;
  try {
    for (const Partition& folder : partitions_of(input)) {
      require(!folder.key.empty(), "a folder gives a column without a name");
    }
    require(parquet::measure_schema(input).depth <= input.size(), "a schema is deeper than long");
  } catch (const InputError&) {
  }
  try {
    parquet::PageHeader::parse(input);
  } catch (const parquet::Damaged&) {
  }
  std::string_view rest = input;
  Value value;
  try {
    value = take_structure(rest);
  } catch (const parquet::Damaged&) {
    return;
  }
  require(check_structure(input).structures > 0, "the check finds no structure");
  std::string written;
  append_structure(value, written);
  rest = written;
  require(take_structure(rest) == value && rest.empty(), "what is written reads back otherwise");
  rest = input;
  written.clear();
  append_structure(take_outline(rest, 2), written);
  rest = written;
  require(take_structure(rest) == value, "an outline reads back otherwise");
}

void parquet_file(std::string_view input) {
  const std::filesystem::path file = write_scratch("in.parquet", input);
  const std::filesystem::path copy = file.parent_path() / "copy.parquet";
  SampleOptions options;
  options.format = Format::parquet;
  options.count = 5;
  options.seed = 1;
  options.memory = 1 << 20;
  options.threads = 1;
  options.io = IoBackend::pread;
  // A few bytes may well hold billions of nulls.
  options.on_progress = [](const Progress& progress) {
    if (progress.stage == "fetching" && progress.total > 100'000) throw Error("too many rows");
  };
  const std::optional<std::string> text = text_of(file, options);
  if (!text) return;
  try {
    sample({file}, options, copy);
  } catch (const InputError&) {
    return;  // Arrow reads some schemas that it will not write.
  }
  require(text_of(copy, options) == text, "a copy of the sample has other rows");
}

}  // namespace ladle::fuzz
