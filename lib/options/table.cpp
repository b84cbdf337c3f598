#include "options/table.hpp"

#include <algorithm>
#include <limits>

#include "base/checks.hpp"
#include "formats/registry.hpp"
#include "ladle/ladle.hpp"
#include "positions/method.hpp"

namespace ladle {
namespace {

using Kind = Setter::Kind;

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

/// The kind is `text` and not `choice`, so that Python's types need not list the formats.
Setter format_setter(Format& format) {
  Setter setter = Setter::parsed(format, parse_format, Kind::text);
  setter.choices = format_names();
  return setter;
}

Setter text_setter(std::optional<std::string>& target) {
  return Setter::parsed(
      target, [](std::string_view text) { return text; }, Kind::text);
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

/// Splits at the last '=', because a group's value may contain '=' but a count never does.
Setter quota_setter(std::vector<Quota>& quotas) {
  const auto add = [&quotas](std::string_view text) {
    const size_t sign = text.rfind('=');
    if (sign == std::string_view::npos) throw UsageError("write a quota like spam=500 or ham=10%");
    quotas.push_back({std::string(text.substr(0, sign)), Count::parse(text.substr(sign + 1))});
  };
  return {.kind = Kind::quota, .read = add, .repeatable = true};
}

/// The meaning of a suffix depends on --size-by. That option is parsed first because it is listed
/// first.
Setter budget_setter(SampleOptions& options) {
  const auto read = [&options](std::string_view text) {
    options.budget = parse_budget(text, options.size_by);
  };
  return {.kind = Kind::quantity, .read = read};
}

Setter holdout_setter(std::optional<Holdout>& holdout) {
  const auto read = [&holdout](std::string_view text) {
    const size_t colon = text.find(':');
    if (colon == std::string_view::npos) throw UsageError("write a holdout like 1%:val.jsonl");
    holdout = {parse_fraction(text.substr(0, colon)), parse_path(text.substr(colon + 1))};
  };
  return {.read = read};
}

OptionList joined(std::initializer_list<OptionList> lists) {
  OptionList all;
  for (const OptionList& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

// An entry is: names, the value's name, help, and setter.
// clang-format off

OptionList selection(Selection& options) {
  return under("Selection", {
      {"-n,--count", "M", "Take M records: 1000, 10k, 1e6 or 5%",
       Setter::parsed(options.count, Count::parse)},
      seed_option(options.seed),
      {"-r,--replace", "", "Sample with replacement, so a record may repeat", Setter::flag(options.replace)},
      {"--shuffle", "", "Write the sample in random order", Setter::flag(options.shuffle)},
      {"--generator", "G", "The algorithm that draws the positions",
       Setter::choice(options.generator, generator_names())}});
}

OptionList budgets(SampleOptions& options) {
  return under("By size, instead of -n", {
      {"--size-by", "UNIT", "Measure records in bytes (default), bases or words, or by a column",
       Setter::single(Setter::column(options.size_by))},
      {"--budget", "AMOUNT", "Take random records until their sizes reach AMOUNT. With -g, do so in each group",
       budget_setter(options)},
      {"--coverage", "X", "Take reads until their bases, over all mates, cover the genome X times",
       Setter::parsed(options.coverage, parse_coverage, Kind::fraction)},
      {"--genome-size", "G", "The genome's size for --coverage, such as 3.1G",
       Setter::parsed(options.genome_size, parse_bases)}});
}

OptionList column_reading(InputOptions& options) {
  return under("By columns", {
      {"--decimal", "C", "The decimal mark of weights and sizes (default: the table's own)",
       Setter::parsed(options.decimal, parse_byte, Kind::text)},
      {"--max-record-bytes", "SIZE", "The longest record whose columns can be read (default: 256M)",
       Setter::parsed(options.max_record_bytes, parse_size)}});
}

OptionList filters(InputOptions& options) {
  return under("Filters", {
      {"--where", "'COL OP VALUE'", "Keep the records that meet this condition. OP is one of "
       "= != < <= > >= in, or ~ and !~ to search. Repeat it for several conditions",
       Setter::texts(options.where)},
      {"--match", "REGEX", "Keep the records that contain a match",
       Setter::single(text_setter(options.match))},
      {"--extract", "REGEX", "Make columns of the named groups, such as (?P<hour>\\d\\d)",
       Setter::single(text_setter(options.extract))},
      {"--union-by-name", "", "Match the columns of several tables by their names",
       Setter::flag(options.union_by_name)}});
}

Option bins_option(InputOptions& options) {
  return {"--bins", "COL=N", "With -g, cut a column of numbers into N groups of equal size",
          Setter::texts(options.bins)};
}

Option upsample_option(bool& upsample) {
  return {"--upsample", "", "If there are too few records, repeat them all equally often",
          Setter::flag(upsample)};
}

template <class Options>
OptionList shards_and_columns(Options& options) {
  return under("Output", {
      {"--shard-records", "N", "Write numbered files of N records each. The number replaces {} in the name",
       Setter::parsed(options.shard_records, parse_number)},
      {"--shard-bytes", "SIZE", "Write numbered files of at most SIZE each, before compression",
       Setter::parsed(options.shard_bytes, parse_size)},
      {"--add-columns", "A,B", "Append columns that say where each record came from: _file, _row, "
       "_source in a mix, or _weight in a sample",
       Setter::texts(options.add_columns)}});
}

template <class Options>
OptionList writing(Options& options) {
  return joined({shards_and_columns(options), under("Output", {
      {"--save-positions", "FILE", "Write the position of each output record to FILE, counting from 0",
       Setter::single(Setter::parsed(options.save_positions, parse_path, Kind::path))}})});
}

OptionList probing(ProbeOptions& options) {
  return under("Without a scan", {
      {"--probe", "", "Read only random blocks. The number of records is then an estimate",
       Setter::flag(options.probe)},
      {"--min-record-bytes", "L", "Promise that no record is shorter than L bytes, which makes --probe exact",
       Setter::parsed(options.min_record_bytes, parse_size)},
      {"--single-line-fields", "", "Promise that no field holds a line end, so that --probe can read CSV",
       Setter::flag(options.single_line_fields)}});
}

OptionList records(InputOptions& options) {
  return under("Records", {
      {"-f,--format", "F", "The input's format, if ladle should not detect it", format_setter(options.format)},
      {"--columns", "A,NEW=OLD", "Write only these columns, in this order. NEW=OLD renames one",
       Setter::columns(options.columns)},
      {"-d,--delimiter", "C", "A table's separator (default: detected)",
       Setter::parsed(options.delimiter, parse_byte, Kind::text)},
      {"--escape", "C", "In a table, C makes the next byte plain text",
       Setter::parsed(options.escape, parse_byte, Kind::text)},
      {"--record-start", "REGEX", "A record starts at each line that begins with a match",
       text_setter(options.record_start)},
      {"--interleaved", "", "A record is two FASTQ reads, which are mates",
       Setter::flag(options.interleaved)},
      {"--record-size", "BYTES", "Read binary records of this fixed size",
       Setter::parsed(options.record_size, parse_size)},
      {"--lines-per-record", "K", "A record is K lines",
       Setter::parsed(options.lines_per_record, parse_number)},
      {"-z,--zero-terminated", "", "Lines end with NUL", Setter::flag(options.nul_terminated)},
      {"-H,--header", "", "The input has a header. It is copied, and never sampled",
       header_setter(options.header)},
      {"--no-header", "", "The input has no header", header_setter(options.header)},
      {"--header-lines", "K", "The header is K lines",
       Setter::parsed(options.header_lines, parse_number)},
      {"--header-bytes", "K", "The header is K bytes",
       Setter::parsed(options.header_bytes, parse_size)},
      {"--verbatim", "", "Take every row under the header as a record, and compare values byte for byte",
       Setter::flag(options.verbatim)},
      {"--skip-bad", "", "Leave out records whose columns cannot be read, and broken JSON lines",
       Setter::flag(options.skip_bad)},
      {"--allow", "CHECK", "Turn off a safety check. Repeat it for several", allow_setter(options.allow)}});
}

OptionList reading(InputOptions& options) {
  return under("Reading", {
      {"--files-from", "FILE", "Read more input names from FILE, one per line. - is standard input",
       Setter::paths(options.files_from)},
      {"--glob", "PATTERN", "Read only those files of a folder that match. Repeat it for several patterns",
       Setter::texts(options.glob)},
      {"--max-gap", "BLOCKS", "Read through gaps of up to this many unneeded blocks instead of seeking",
       Setter::parsed(options.max_gap, parse_number)},
      {"--io", "KIND", "How files are read", Setter::choice(options.io, {"auto", "uring", "pread"})},
      {"--no-decompress", "", "Read the bytes as they are, even if they look compressed",
       Setter::flag(options.decompress)},
      {"--direct", "", "Bypass the page cache", Setter::flag(options.direct)},
      {"--connections", "N", "The most requests to URLs at one time (default: 64)",
       Setter::parsed(options.connections, parse_unsigned)},
      {"--no-sign-request", "", "Use S3 without credentials", Setter::flag(options.sign_request)},
      {"--index", "PATH", "Where the index is (default: FILE.ladle, or in $LADLE_INDEX_DIR)",
       Setter::path(options.index_file)},
      {"--restart-spacing", "SIZE", "The distance between restart points in a new index of a compressed file (default: the least that keeps the index within 3% of the file)",
       Setter::parsed(options.restart_spacing, parse_size)}});
}

OptionList index_use(InputOptions& options) {
  return under("Reading", {
      {"--no-index", "", "Ignore any index", Setter::flag(options.use_index)},
      {"--save-index", "", "Save an index while scanning, for later calls",
       Setter::flag(options.save_index)}});
}

OptionList resources(RunOptions& options) {
  return under("Resources", {
      {"--memory", "SIZE", "The memory budget, at least 1M (default: 1G, or a quarter of the available memory if that is less)",
       Setter::parsed(options.memory, parse_size)},
      {"--block-size", "SIZE", "The block size B for reading and for the report, a power of two (default: 4K)",
       Setter::parsed(options.block_size, parse_size)},
      {"--threads", "T", "The number of threads (default: all allowed cores)",
       Setter::parsed(options.threads, parse_unsigned)},
      {"--temp-dir", "DIR", "The folder for scratch files (default: $TMPDIR, or else a temporary folder on disk)",
       Setter::path(options.temp_dir)}});
}

OptionList every_job(RunOptions& options) {
  return joined({
      resources(options),
      under("Reporting", {
          {"--stats-json", "FILE", "Write the report to FILE as JSON. - is standard error",
           Setter::path(options.report_file)},
          {"--trace", "FILE", "Write a row of CSV for each read, and for each write of an index or of scratch. - is standard error",
           Setter::single(Setter::path(options.trace))}})});
}

}  // namespace

uint64_t parse_budget(std::string_view text, const std::optional<std::string>& size_by) {
  const std::string unit = size_by.value_or("bytes");
  return unit == "bytes" ? parse_size(text) : (unit == "bases" ? parse_bases(text) : parse_number(text));
}

Option seed_option(std::optional<uint64_t>& seed) {
  return {"-s,--seed", "S", "One seed always gives one sample (default: random)",
          Setter::parsed(seed, parse_number)};
}

OptionList option_table(SampleOptions& options) {
  return joined({
      selection(options),
      under("Selection", {
          {"-p,--fraction", "P", "Take each record with probability P: 0.01 or 1%",
           Setter::parsed(options.fraction, parse_fraction, Kind::fraction)},
          {"--at", "FILE", "Take the records at the positions listed in FILE, in that order",
           Setter::single(Setter::path(options.at))},
          upsample_option(options.upsample)}),
      filters(options),
      under("By columns", {
          {"-w,--weight", "COL", "Weight records by a column: its name, its number or a JSON field",
           Setter::single(Setter::column(options.weight))},
          {"-g,--group-by", "COL", "Take -n records from each group. Repeat it for several columns",
           Setter::columns(options.group_by)},
          {"--balance", "", "With -g, take from each group as many records as the smallest group has",
           Setter::flag(options.balance)},
          {"--total", "M", "With -g, take M records in all, in proportion to the groups",
           Setter::parsed(options.total, parse_number)},
          {"--min-per-group", "K", "With --total, take at least K records from each group",
           Setter::parsed(options.min_per_group, parse_number)},
          bins_option(options),
          {"--quota", "VALUE=M", "With -g, take a count or a percentage of this group. Repeat it for several groups. The other groups give -n",
           quota_setter(options.quotas)},
          {"-k,--key", "COL", "Take all records of a key, or none. -n and -p then count keys",
           Setter::columns(options.key)}}),
      column_reading(options), budgets(options),
      under("Output", {
          {"--rest", "FILE", "Write the records that were not taken to FILE",
           Setter::paths(options.rest)}}),
      writing(options), probing(options), records(options), reading(options), index_use(options),
      under("Reading", {
          {"--strategy", "S", "Count first and then fetch (seek), or sample in one pass (stream)",
           Setter::choice(options.strategy, {"auto", "seek", "stream"})},
          {"--records", "N", "Promise that the input has N records, so that output can start at once",
           Setter::parsed(options.records, parse_number)}}),
      every_job(options)});
}

OptionList option_table(SplitOptions& options) {
  return joined({
      under("Selection", {
          seed_option(options.seed),
          {"--paired", "", "The inputs are mates. {mate} in each output name becomes 1, 2 and so on",
           Setter::flag(options.paired)},
          {"--shuffle", "", "Write each part in random order",
           Setter::flag(options.shuffle)}}),
      filters(options),
      under("By columns", {
          {"-g,--group-by", "COL", "Stratify, so that each part gets its share of each group",
           Setter::columns(options.group_by)},
          {"-k,--key", "COL", "Keep the records of a key in one part. With -g, the sizes count keys",
           Setter::columns(options.key)},
          bins_option(options)}),
      column_reading(options), shards_and_columns(options),
      records(options), reading(options), index_use(options), every_job(options)});
}

OptionList option_table(ShuffleOptions& options) {
  return joined({
      under("Selection", {
          seed_option(options.seed),
          {"-k,--key", "COL", "Shuffle the keys, and keep the records of each key together",
           Setter::columns(options.key)}}),
      filters(options), column_reading(options), writing(options),
      records(options), reading(options), index_use(options), every_job(options)});
}

OptionList option_table(MixOptions& options, std::optional<std::string>& budget) {
  return joined({
      under("Selection", {
          {"-n,--count", "M", "Take M records in all", Setter::parsed(options.count, parse_number)},
          {"--budget", "AMOUNT", "Take records until their sizes add up to AMOUNT",
           Setter::parsed(budget, [](std::string_view text) { return text; })},
          seed_option(options.seed),
          upsample_option(options.upsample),
          {"--holdout", "P%:FILE", "Set P% of the records aside in FILE, before any is chosen",
           Setter::single(holdout_setter(options.holdout))}}),
      shards_and_columns(options), every_job(options)});
}

OptionList option_table(Source& source) {
  OptionList options = joined({
      under("By columns", {
          {"--size-by", "UNIT", "Measure records in bytes (default), bases or words, or by a column",
           Setter::column(source.size_by)},
          {"-k,--key", "COL", "Keep the records of a key on one side of the holdout",
           Setter::columns(source.key)}}),
      filters(source), column_reading(source), records(source), reading(source)});
  // A mix reads all of each source, so it has no use for an index.
  std::erase_if(options, [](const Option& option) {
    return is_among(option.long_name(), "--files-from --index --restart-spacing");
  });
  return options;
}

// clang-format on

OptionList option_table(CountOptions& options) {
  return joined({probing(options), under("Selection", {seed_option(options.seed)}),
                 filters(options), column_reading(options), records(options), reading(options),
                 index_use(options), every_job(options)});
}

OptionList option_table(PositionOptions& options) {
  return joined({selection(options), every_job(options)});
}

OptionList option_table(InputOptions& options) {
  return joined({records(options), reading(options), every_job(options)});
}

OptionList lookup_option_table(InputOptions& options) {
  return joined({filters(options), column_reading(options), records(options), reading(options),
                 index_use(options), resources(options)});
}

}  // namespace ladle
