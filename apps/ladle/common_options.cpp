#include "common_options.hpp"

#include <unistd.h>

#include <algorithm>
#include <limits>

namespace ladle::cli {
namespace {

char parse_delimiter(const std::string& text) {
  if (text == "\\t" || text == "tab") return '\t';
  if (text.size() != 1)
    throw UsageError("'" + printable(text) + "' is not a single byte, or 'tab'");
  return text.front();
}

unsigned parse_threads(const std::string& text) {
  return static_cast<unsigned>(
      std::min<std::uint64_t>(parse_number(text), std::numeric_limits<unsigned>::max()));
}

}  // namespace

std::filesystem::path parse_path(const std::string& text) {
  if (text.empty()) throw UsageError("the name is empty");
  return text;
}

bool is_stdout(const std::filesystem::path& path) {
  return path.empty() || path == "-";
}

Output output_at(const std::filesystem::path& path) {
  if (is_stdout(path)) return Output::Descriptor{STDOUT_FILENO};
  return path;
}

void Destinations::add_options(Command& command) {
  command.group = "Output";
  const auto add = [this](const std::string& text) { paths.push_back(parse_path(text)); };
  command
      .option("-o,--output", "FILE", "Written whole or not at all; compressed by its suffix", add)
      .repeatable = true;
  command.flag("--paired", "The inputs are mates: the same positions from each, one -o each",
               paired);
}

bool Destinations::include_stdout() const {
  return paths.empty() || std::ranges::any_of(paths, is_stdout);
}

std::vector<Output> Destinations::outputs() const {
  if (!paired && paths.size() > 1) throw UsageError("-o is given twice; for mates, add --paired");
  if (std::ranges::count_if(paths, is_stdout) > 1) throw UsageError("only one -o can be -");
  if (!paired && paths.empty()) return {output_at({})};
  std::vector<Output> outputs;
  outputs.reserve(paths.size());
  for (const auto& path : paths) outputs.push_back(output_at(path));
  return outputs;
}

void add_seed_option(Command& command, std::optional<std::uint64_t>& seed) {
  command.group = "Selection";
  command.parsed("-s,--seed", "S", "0 to 2^64 - 1 (default: from the system; see --stats)", seed,
                 parse_number);
}

void add_record_limit_option(Command& command, InputOptions& options) {
  command.parsed("--max-record-bytes", "SIZE",
                 "Longest record whose columns are read (default: 256M)", options.max_record_bytes,
                 parse_size);
}

void add_selection_options(Command& command, Selection& selection, bool& has_count) {
  command.group = "Selection";
  command.option("-n,--count", "M", "How many: 1000, 10k, 1e6 or 5%", [&](const std::string& text) {
    selection.count = Count::parse(text);
    has_count = true;
  });
  add_seed_option(command, selection.seed);
  command.flag("-r,--replace", "With replacement", selection.replace);
  command.flag("--shuffle", "In random order", selection.shuffle);
  command.choice("--generator", "G", "How positions are made", selection.generator,
                 {{"auto", Generator::automatic},
                  {"hash", Generator::hash},
                  {"tree", Generator::tree},
                  {"sort", Generator::sort},
                  {"bucket", Generator::bucket},
                  {"swap", Generator::swap},
                  {"cachediff", Generator::cachediff},
                  {"select", Generator::select},
                  {"vitter", Generator::vitter},
                  {"heap", Generator::heap},
                  {"reservoir", Generator::reservoir},
                  {"reservoir-skip", Generator::reservoir_skip}});
}

void add_probe_options(Command& command, ProbeOptions& options) {
  command.group = "Without a scan";
  command.flag("--probe", "Read random blocks only; the count is then an estimate", options.probe);
  command.parsed("--min-record-bytes", "L", "No record is shorter: makes --probe exact",
                 options.min_record_bytes, parse_size);
  command.flag("--single-line-fields", "No field holds a line end: lets --probe read CSV",
               options.single_line_fields);
}

void add_input_options(Command& command, InputOptions& options) {
  command.group = "Records";
  command.choice("-f,--format", "F", "Default: by suffix", options.format,
                 {{"auto", Format::automatic},
                  {"lines", Format::lines},
                  {"csv", Format::csv},
                  {"tsv", Format::tsv},
                  {"jsonl", Format::jsonl},
                  {"fastq", Format::fastq},
                  {"fasta", Format::fasta}});
  command.parsed("-d,--delimiter", "C", "A table's separator (default: sniffed)", options.delimiter,
                 parse_delimiter);
  command.parsed("--record-size", "BYTES", "Fixed-size binary records", options.record_size,
                 parse_size);
  command.parsed("--lines-per-record", "K", "A record is K lines", options.lines_per_record,
                 parse_number);
  command.flag("-z,--zero-terminated", "Lines end with NUL", options.nul_terminated);
  const auto header_flag = [&options](bool present) {
    return [&options, present](const std::string& /*text*/) {
      if (options.header == !present) throw UsageError("--header and --no-header cannot combine");
      options.header = present;
    };
  };
  command.option("-H,--header", "", "There is a header: copied, never sampled", header_flag(true));
  command.option("--no-header", "", "There is no header", header_flag(false));
  command.parsed("--header-lines", "K", "The header is K lines", options.header_lines,
                 parse_number);
  command.parsed("--header-bytes", "K", "The header is K bytes", options.header_bytes, parse_size);

  command.group = "Reading";
  command.parsed("--max-gap", "BLOCKS", "Longest unneeded gap to read through; 0 reads none",
                 options.max_gap, parse_number);
  command.choice(
      "--io", "KIND", "Back end", options.io,
      {{"auto", IoBackend::automatic}, {"uring", IoBackend::uring}, {"pread", IoBackend::pread}});
  command.flag("--no-decompress", "Read the bytes as they are, even if they look compressed",
               options.decompress, false);
  command.flag("--direct", "Bypass the page cache", options.direct);
  command.parsed("--index", "PATH", "The index (default: FILE.ladle, or in $LADLE_INDEX_DIR)",
                 options.index_file, parse_path);
  command.parsed("--restart-spacing", "SIZE",
                 "For a new index of a compressed file (default: as 3% allows)",
                 options.restart_spacing, parse_size);
}

void add_index_use_options(Command& command, InputOptions& options) {
  command.group = "Reading";
  command.flag("--no-index", "Ignore any index", options.use_index, false);
  command.flag("--save-index", "Keep the scan as an index", options.save_index);
}

void add_run_options(Command& command, RunOptions& options, Console& console) {
  command.group = "Resources";
  command.parsed("--memory", "SIZE", "Budget, from 1M (default: 1G, or a quarter of the limit)",
                 options.memory, parse_size);
  command.parsed("--block-size", "SIZE", "B, a power of two (default: 4K)", options.block_size,
                 parse_size);
  command.parsed("--threads", "T", "Threads (default: all allowed cores)", options.threads,
                 parse_threads);
  command.parsed("--temp-dir", "DIR", "For scratch files (default: $TMPDIR, else one on disk)",
                 options.temp_dir, parse_path);

  command.group = "Reporting";
  command.flag("--stats", "Report the I/O on standard error", console.stats);
  command.option("--stats-json", "FILE", "Write the report as JSON; - is standard error",
                 [&options](const std::string& text) {
                   options.report_file = text == "-" ? "/dev/stderr" : parse_path(text);
                 });
  command.flag("-q,--quiet", "No notes and no progress bar", console.quiet);
}

}  // namespace ladle::cli
