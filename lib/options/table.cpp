#include "options/table.hpp"

#include <algorithm>
#include <limits>

#include "base/checks.hpp"
#include "base/genome_quantity.hpp"
#include "formats/registry.hpp"
#include "ladle/ladle.hpp"
#include "positions/method.hpp"

namespace ladle {
namespace {

using Kind = Setter::Kind;
constexpr Option::Runs kOneMachine = Option::Runs::on_one_machine;

char parse_byte(std::string_view text) {
  if (text == "\\t" || text == "tab") return '\t';
  if (text.size() == 1) return text.front();
  throw UsageError("'" + printable(text) + "' is not a single byte, or 'tab'");
}

unsigned parse_unsigned(std::string_view text) {
  return static_cast<unsigned>(
      std::min<uint64_t>(parse_number(text), std::numeric_limits<unsigned>::max()));
}

std::vector<std::string_view> generator_names() {
  std::vector<std::string_view> names;
  for (int number = 0; number <= static_cast<int>(Generator::reservoir_skip); ++number) {
    names.push_back(name_of(static_cast<Generator>(number)));
  }
  return names;
}

/// Text and not a choice, so that Python's types need not list the formats.
Setter format_setter(Format& format) {
  Setter setter = Setter::parsed(format, parse_format, Kind::text);
  setter.choices = format_names();
  return setter;
}

Setter allow_setter(std::vector<std::string>& words) {
  Setter setter = Setter::texts(words);
  setter.choices = {kCheckWords.begin(), kCheckWords.end()};
  return setter;
}

Setter header_setter(std::optional<bool>& header) {
  const auto turn = [&header](bool present) {
    if (header == !present) throw UsageError("--header and --no-header cannot combine");
    header = present;
  };
  return {.kind = Kind::flag, .turn = turn};
}

/// A value may hold '=' itself, but a count never does.
Setter quota_setter(std::vector<Quota>& quotas) {
  const auto add = [&quotas](std::string_view text) {
    const size_t sign = text.rfind('=');
    if (sign == std::string_view::npos) throw UsageError("write a quota like spam=500 or ham=10%");
    quotas.push_back({std::string(text.substr(0, sign)), Count::parse(text.substr(sign + 1))});
  };
  return {.kind = Kind::quota, .read = add, .repeatable = true};
}

/// What a suffix means depends on --size-by, which is read first since it is listed first.
Setter budget_setter(SampleOptions& options) {
  const auto read = [&options](std::string_view text) {
    const std::string unit = options.size_by.value_or("bytes");
    options.budget = unit == "bytes"   ? parse_size(text)
                     : unit == "bases" ? parse_bases(text)
                                       : parse_number(text);
  };
  return {.kind = Kind::quantity, .read = read};
}

OptionList joined(std::initializer_list<OptionList> lists) {
  OptionList all;
  for (const OptionList& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

// An entry is: names, the value's name, help, setter, and kOneMachine if a cluster cannot take it.
// clang-format off

OptionList selection(Selection& options) {
  return under("Selection", {
      {"-n,--count", "M", "How many: 1000, 10k, 1e6 or 5%",
       Setter::parsed(options.count, Count::parse)},
      seed_option(options.seed),
      {"-r,--replace", "", "With replacement", Setter::flag(options.replace)},
      {"--shuffle", "", "In random order", Setter::flag(options.shuffle)},
      {"--generator", "G", "How positions are made",
       Setter::choice(options.generator, generator_names())}});
}

OptionList budgets(SampleOptions& options) {
  return under("By size, instead of -n", {
      {"--size-by", "UNIT", "A record's size: bytes (default), bases or a column",
       Setter::single(Setter::column(options.size_by)), kOneMachine},
      {"--budget", "AMOUNT", "Random records until their sizes reach this; with -g, in each group",
       budget_setter(options), kOneMachine},
      {"--coverage", "X", "A budget of X times the genome's bases, over all mates",
       Setter::parsed(options.coverage, parse_coverage, Kind::fraction), kOneMachine},
      {"--genome-size", "G", "For --coverage: 4.6M or 3.1G",
       Setter::parsed(options.genome_size, parse_bases), kOneMachine}});
}

OptionList column_reading(InputOptions& options) {
  return under("By columns", {
      {"--decimal", "C", "The decimal mark of weights and sizes (default: the table's own)",
       Setter::parsed(options.decimal, parse_byte, Kind::text), kOneMachine},
      {"--max-record-bytes", "SIZE", "Longest record whose columns are read (default: 256M)",
       Setter::parsed(options.max_record_bytes, parse_size), kOneMachine}});
}

OptionList writing(OutputOptions& options) {
  return under("Output", {
      {"--shard-records", "N", "Numbered files of N records, for the {} in -o",
       Setter::parsed(options.shard_records, parse_number), kOneMachine},
      {"--shard-bytes", "SIZE", "The same, of at most SIZE before compression",
       Setter::parsed(options.shard_bytes, parse_size), kOneMachine},
      {"--save-positions", "FILE", "The positions of the output's records, from 0",
       Setter::single(Setter::parsed(options.save_positions, parse_path, Kind::path)), kOneMachine}});
}

OptionList probing(ProbeOptions& options) {
  return under("Without a scan", {
      {"--probe", "", "Read random blocks only; the count is then an estimate",
       Setter::flag(options.probe), kOneMachine},
      {"--min-record-bytes", "L", "No record is shorter: makes --probe exact",
       Setter::parsed(options.min_record_bytes, parse_size), kOneMachine},
      {"--single-line-fields", "", "No field holds a line end: lets --probe read CSV",
       Setter::flag(options.single_line_fields), kOneMachine}});
}

OptionList records(InputOptions& options) {
  return under("Records", {
      {"-f,--format", "F", "Default: by suffix", format_setter(options.format)},
      {"--columns", "A,B", "Parquet: read and write these columns only",
       Setter::columns(options.columns)},
      {"-d,--delimiter", "C", "A table's separator (default: sniffed)",
       Setter::parsed(options.delimiter, parse_byte, Kind::text)},
      {"--escape", "C", "In a table, C makes the next byte plain text",
       Setter::parsed(options.escape, parse_byte, Kind::text)},
      {"--record-start", "REGEX", "A record starts at each line that begins with a match",
       Setter::parsed(options.record_start, [](std::string_view text) { return text; }, Kind::text)},
      {"--interleaved", "", "A record is two FASTQ reads, which are mates",
       Setter::flag(options.interleaved)},
      {"--record-size", "BYTES", "Fixed-size binary records",
       Setter::parsed(options.record_size, parse_size)},
      {"--lines-per-record", "K", "A record is K lines",
       Setter::parsed(options.lines_per_record, parse_number)},
      {"-z,--zero-terminated", "", "Lines end with NUL", Setter::flag(options.nul_terminated)},
      {"-H,--header", "", "There is a header: copied, never sampled",
       header_setter(options.header)},
      {"--no-header", "", "There is no header", header_setter(options.header)},
      {"--header-lines", "K", "The header is K lines",
       Setter::parsed(options.header_lines, parse_number)},
      {"--header-bytes", "K", "The header is K bytes",
       Setter::parsed(options.header_bytes, parse_size)},
      {"--verbatim", "", "Every row under the header is a record; values compare byte for byte",
       Setter::flag(options.verbatim)},
      {"--skip-bad", "", "Leave out records whose columns cannot be read, and broken JSON lines",
       Setter::flag(options.skip_bad)},
      {"--allow", "CHECK", "Lift one check; repeat it for several", allow_setter(options.allow)}});
}

OptionList reading(InputOptions& options) {
  return under("Reading", {
      {"--files-from", "FILE", "Further inputs, one to a line; - is standard input",
       Setter::paths(options.files_from)},
      {"--glob", "PATTERN", "Of a folder's files, those that match; repeat it for several",
       Setter::texts(options.glob)},
      {"--max-gap", "BLOCKS", "Longest unneeded gap to read through; 0 reads none",
       Setter::parsed(options.max_gap, parse_number)},
      {"--io", "KIND", "Back end", Setter::choice(options.io, {"auto", "uring", "pread"})},
      {"--no-decompress", "", "Read the bytes as they are, even if they look compressed",
       Setter::flag(options.decompress)},
      {"--direct", "", "Bypass the page cache", Setter::flag(options.direct)},
      {"--connections", "N", "For URLs: the most requests in flight (default: 64)",
       Setter::parsed(options.connections, parse_unsigned)},
      {"--no-sign-request", "", "Read S3 without credentials", Setter::flag(options.sign_request)},
      {"--index", "PATH", "The index (default: FILE.ladle, or in $LADLE_INDEX_DIR)",
       Setter::path(options.index_file)},
      {"--restart-spacing", "SIZE", "For a new index of a compressed file (default: as 3% allows)",
       Setter::parsed(options.restart_spacing, parse_size)}});
}

OptionList index_use(InputOptions& options) {
  return under("Reading", {
      {"--no-index", "", "Ignore any index", Setter::flag(options.use_index)},
      {"--save-index", "", "Keep the scan as an index",
       Setter::flag(options.save_index), kOneMachine}});
}

OptionList resources(RunOptions& options) {
  return under("Resources", {
      {"--memory", "SIZE", "Budget, from 1M (default: 1G, or a quarter of the limit)",
       Setter::parsed(options.memory, parse_size)},
      {"--block-size", "SIZE", "B, a power of two (default: 4K)",
       Setter::parsed(options.block_size, parse_size)},
      {"--threads", "T", "Threads (default: all allowed cores)",
       Setter::parsed(options.threads, parse_unsigned)},
      {"--temp-dir", "DIR", "For scratch files (default: $TMPDIR, else one on disk)",
       Setter::path(options.temp_dir)}});
}

OptionList every_job(RunOptions& options) {
  return joined({
      resources(options),
      under("Reporting", {
          {"--stats-json", "FILE", "Write the report as JSON; - is standard error",
           Setter::path(options.report_file), kOneMachine}})});
}

}  // namespace

Option seed_option(std::optional<uint64_t>& seed) {
  return {"-s,--seed", "S", "0 to 2^64 - 1 (default: from the system; see --stats)",
          Setter::parsed(seed, parse_number)};
}

OptionList option_table(SampleOptions& options) {
  return joined({
      selection(options),
      under("Selection", {
          {"-p,--fraction", "P", "Each record independently with probability P: 0.01 or 1%",
           Setter::parsed(options.fraction, parse_fraction, Kind::fraction)},
          {"--at", "FILE", "The records at the positions in FILE, in its order",
           Setter::single(Setter::path(options.at)), kOneMachine}}),
      under("By columns", {
          {"-w,--weight", "COL", "In proportion to a column: a name, a number or a JSON field",
           Setter::single(Setter::column(options.weight)), kOneMachine},
          {"-g,--group-by", "COL", "-n from each group; repeat it for several columns",
           Setter::columns(options.group_columns), kOneMachine},
          {"--balance", "", "With -g: from each group, as many as the smallest has",
           Setter::flag(options.balance), kOneMachine},
          {"--quota", "VALUE=M", "With -g, repeated: a count or % of that group; others give -n",
           quota_setter(options.quotas), kOneMachine},
          {"-k,--key", "COL", "All records of a key, or none; -n or -p then count keys",
           Setter::columns(options.key_columns), kOneMachine}}),
      column_reading(options), budgets(options),
      under("Output", {
          {"--rest", "FILE", "The records that were not selected",
           Setter::paths(options.rest), kOneMachine}}),
      writing(options), probing(options), records(options), reading(options), index_use(options),
      under("Reading", {
          {"--strategy", "S", "Count then fetch, or one pass",
           Setter::choice(options.strategy, {"auto", "seek", "stream"}), kOneMachine},
          {"--records", "N", "The count is known: output starts at once",
           Setter::parsed(options.records, parse_number), kOneMachine}}),
      every_job(options)});
}

OptionList option_table(SplitOptions& options) {
  return joined({
      under("Selection", {
          seed_option(options.seed),
          {"--paired", "", "The inputs are mates: {mate} in each name becomes 1, 2, ...",
           Setter::flag(options.paired), kOneMachine}}),
      under("By columns", {
          {"-g,--group-by", "COL", "Stratify: each part gets its share of each group",
           Setter::columns(options.group_columns), kOneMachine},
          {"-k,--key", "COL", "Keep each key in one part; with -g, sizes count keys",
           Setter::columns(options.key_columns), kOneMachine}}),
      column_reading(options),
      records(options), reading(options), index_use(options), every_job(options)});
}

// clang-format on

OptionList option_table(ShuffleOptions& options) {
  return joined({under("Selection", {seed_option(options.seed)}), writing(options),
                 records(options), reading(options), index_use(options), every_job(options)});
}

OptionList option_table(CountOptions& options) {
  return joined({probing(options), under("Selection", {seed_option(options.seed)}),
                 records(options), reading(options), index_use(options), every_job(options)});
}

OptionList option_table(PositionOptions& options) {
  return joined({selection(options), every_job(options)});
}

OptionList option_table(InputOptions& options) {
  return joined({records(options), reading(options), every_job(options)});
}

OptionList lookup_option_table(InputOptions& options) {
  return joined({records(options), reading(options), index_use(options), resources(options)});
}

}  // namespace ladle
