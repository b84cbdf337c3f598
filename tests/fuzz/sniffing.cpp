#include <array>

#include "fuzz/targets.hpp"
#include "ladle/ladle.hpp"

namespace ladle::fuzz {
namespace {

void require_printable(std::string_view message) {
  require(printable(message) == message, "a message has a control character");
}

/// The sample, or nothing if the input is refused.
std::optional<std::string> sample_of(const std::filesystem::path& file,
                                     const SampleOptions& options) {
  std::string bytes;
  try {
    sample({file}, options, Output::Bytes{[&](std::string_view piece) { bytes += piece; }});
  } catch (const Error& error) {
    require_printable(error.what());
    return std::nullopt;
  }
  return bytes;
}

}  // namespace

void sniffing(std::string_view input) {
  constexpr std::array kNames = {"a", "a.csv", "a.tsv", "a.jsonl", "a.json", "a.fq", "a.fa"};
  constexpr std::array kMoreNames = {"a.sam",   "a.gff", "a.bed", "a.pairs",
                                     "a.conll", "a.pgn", "a.br"};
  const size_t name_choice = take_choice(input, kNames.size());
  const size_t choice = take_choice(input, 32);
  const std::string name = (choice < 16 ? kNames : kMoreNames)[name_choice];
  const size_t variant = choice % 16;
  const std::filesystem::path file = write_scratch(name, input);

  SampleOptions options;
  options.count = 3;
  options.seed = 1;
  options.memory = 1 << 20;
  options.threads = 1;
  options.block_size = 64;
  options.io = IoBackend::pread;
  options.on_note = require_printable;
  if (variant == 1) options.header = false;
  if (variant == 2) options.header_lines = 2;
  if (variant == 3) options.header_bytes = 5;
  if (variant == 4) options.lines_per_record = 2;
  if (variant == 5) options.group_by = "a.b";
  if (variant == 6) options.weight.emplace(1, '2');
  if (variant == 8) options.escape = '\\';
  if (variant == 9) options.record_start = "a.$";
  if (variant == 10) options.interleaved = true;
  if (variant == 11) options.shuffle = true;
  if (variant >= 12) options.group_by = std::array{"QNAME", "RNEXT", "CIGAR", "SEQ"}[variant - 12];

  options.strategy = Strategy::seek;
  const auto fetched = sample_of(file, options);
  options.strategy = Strategy::stream;
  require(fetched == sample_of(file, options), "fetching and one pass disagree");
}

}  // namespace ladle::fuzz
