#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "base/vector_target.hpp"
#include "formats/npy/npy_header.hpp"
#include "fuzz/targets.hpp"
#include "ladle/ladle.hpp"
#include "support/piecewise_scan.hpp"

namespace ladle::fuzz {
namespace {

/// All records of a file, or nothing if it is refused.
test::Parsed all_records_of(const std::filesystem::path& file, Format format, Strategy strategy) {
  SampleOptions options;
  options.format = format;
  options.fraction = 1;
  options.verbatim = true;
  options.strategy = strategy;
  options.memory = 1 << 20;
  options.threads = 1;
  options.block_size = 512;
  options.io = IoBackend::pread;
  options.save_index = strategy == Strategy::seek;
  std::filesystem::remove(file.native() + ".ladle");
  std::vector<std::string> records;
  try {
    sample({file}, options, Output::Records{[&](std::string_view record) {
             if (records.size() == 10'000)
               throw Error("too many rows");  // A few bytes hold many nulls.
             records.emplace_back(record);
           }});
  } catch (const Error& error) {
    require(printable(error.what()) == error.what(), "a message has a control character");
    return std::nullopt;
  }
  return records;
}

/// Each line gives a type, a digit for the size, and a name. A line that begins with '=' is added
/// as it is. Random bytes would hardly ever have a right checksum.
std::string archive_of(std::string_view lines) {
  std::string archive;
  for (size_t end = 0; lines.size() >= 2; lines.remove_prefix(std::min(end + 1, lines.size()))) {
    end = std::min(lines.find('\n', 2), lines.size());
    std::string block(512, '\0');
    if (lines[0] == '=') {
      lines.substr(1, end - 1).copy(block.data(), block.size());
      std::ranges::replace(block, '|', '\n');
    } else {
      lines.substr(2, end - 2).copy(block.data(), 100);
      block.replace(124, 11, fmt::format("{:011o}", static_cast<uint8_t>(lines[1]) % 16 * 100));
      block.replace(148, 9, std::string(8, ' ') + lines[0]);
      const auto add = [](unsigned sum, char byte) { return sum + static_cast<uint8_t>(byte); };
      block.replace(148, 7,
                    fmt::format("{:07o}", std::accumulate(block.begin(), block.end(), 0U, add)));
    }
    archive += block;
  }
  return archive + std::string(2048, '\0');
}

}  // namespace

void json_array(std::string_view input) {
  static const std::vector<std::string> targets = vector_targets();
  use_vector_target(targets[take_choice(input, targets.size())]);
  const size_t stretch = 1 + take_choice(input);
  const std::string text = std::string(input) + "]";
  const test::Parsed found = test::scan_in_stretches({&kJsonArray}, text, [&] { return stretch; });
  use_vector_target(targets.front());
  require(found == test::scan_in_stretches({&kJsonArray}, text, [&] { return text.size(); }),
          "the stretches change the elements");

  // nlohmann-json takes a NUL for the end of its input.
  const auto array = nlohmann::json::parse("[" + text, nullptr, false);
  if (array.is_discarded() || text.find('\0') != std::string::npos) return;
  require(found && found->size() == array.size(), "the elements are miscounted");
  for (size_t i = 0; i < array.size(); ++i)
    require(nlohmann::json::parse(found.value()[i]) == array[i], "an element has changed");
}

void tar_file(std::string_view input) {
  const std::filesystem::path file = write_scratch("in.tar", archive_of(input));
  const test::Parsed scanned = all_records_of(file, Format::tar, Strategy::stream);
  require(all_records_of(file, Format::tar, Strategy::seek) == scanned,
          "a fetch and a scan give other samples");
}

void npy_header(std::string_view input) {
  std::string bytes = std::string(npy::kMagic) + '\1' + '\0' + static_cast<char>(input.size()) +
                      static_cast<char>(input.size() >> 8);
  npy::Header header;
  try {
    header = npy::Header::parse(bytes.append(input));
  } catch (const InputError&) {
    return;
  }
  const std::string written = header.bytes_for(7);
  const npy::Header again = npy::Header::parse(written);
  require(written.size() % 64 == 0 && written.size() == header.bytes_for(UINT64_MAX).size(),
          "a header's size depends on its count");
  require(again.records == 7 && again.record_size == header.record_size &&
              again.description() == header.description(),
          "a header reads back otherwise");
}

void arrow_file(std::string_view input) {
  all_records_of(write_scratch("in.arrow", input), Format::arrow, Strategy::automatic);
}

}  // namespace ladle::fuzz
