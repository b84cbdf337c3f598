// A program written against release 0.1.0. It uses every public name, and expects that release's
// results. Later releases may add to it, but must not have to change it.

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <ladle/algorithms.hpp>
#include <ladle/error.hpp>
#include <ladle/experiment.hpp>
#include <ladle/export.hpp>
#include <ladle/ladle.hpp>
#include <ladle/options.hpp>
#include <ladle/output.hpp>
#include <ladle/quantity.hpp>
#include <ladle/report.hpp>
#include <ladle/variates.hpp>
#include <sstream>
#include <type_traits>

namespace {

namespace fs = std::filesystem;
using std::uint64_t;
using Numbers = std::vector<uint64_t>;

int failures = 0;

void expect(std::string_view actual, std::string_view released, int line = __builtin_LINE()) {
  if (actual == released) return;
  std::cerr << "line " << line << ": \"" << actual << "\" is not \"" << released << "\"\n";
  ++failures;
}

void expect_true(bool holds, int line = __builtin_LINE()) {
  expect(holds ? "true" : "false", "true", line);
}

template <class Error, class Action>
bool throws(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return *error.what() != '\0';
  }
  return false;
}

/// Whether a member has exactly this type, so that references to it still bind.
template <class Expected, class... Members>
constexpr bool are(const Members&...) {
  return (std::is_same_v<Expected, Members> && ...);
}

template <class Range>
std::string joined(const Range& items) {
  std::ostringstream text;
  for (const auto& item : items) text << (text.tellp() > 0 ? " " : "") << item;
  return text.str();
}

template <class... Values>
std::string listed(const Values&... values) {
  std::ostringstream text;
  ((text << (text.tellp() > 0 ? " " : "") << values), ...);
  return text.str();
}

/// The reservoirs promise no order.
std::string sorted(Numbers numbers) {
  std::ranges::sort(numbers);
  return joined(numbers);
}

/// Line ends as '|' and NUL bytes as '~', so that results fit in a literal.
std::string shown(std::string bytes) {
  std::ranges::replace(bytes, '\n', '|');
  std::ranges::replace(bytes, '\0', '~');
  return bytes;
}

std::string file_text(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return shown(bytes.str());
}

template <class Record>
void write_input(const fs::path& path, int count, const Record& record, const char* header = "") {
  std::ofstream file(path, std::ios::binary);
  file << header;
  for (int i = 0; i < count; ++i) file << record(std::to_string(i), std::to_string(i % 3));
}

void write_inputs() {
  using Text = const std::string&;
  const auto line = [](Text id, Text) { return id + "\n"; };
  write_input("six", 6, line);
  write_input("lines", 1000, line);
  write_input("big", 100'000, line);
  write_input("nul", 1000, [](Text id, Text) { return id + '\0'; });
  const auto row = [](Text id, Text kind) { return id + ";" + kind + "\n"; };
  write_input("table.csv", 9, row, "id;kind\n");
  write_input("big.csv", 100'000, row, "id;kind\n");
  write_input(
      "tsv", 100, [](Text id, Text kind) { return id + "\t" + kind + "\n"; }, "id\tkind\n");
  write_input("jsonl", 100, [](Text id, Text) { return "{\"id\":" + id + "}\n"; });
  write_input("fastq", 100, [](Text id, Text) { return "@" + id + "\nAC\n+\nII\n"; });
  write_input("fasta", 100, [](Text id, Text) { return ">" + id + "\nAC\nGT\n"; });
}

/// Three records under seed 42, unless `change` says otherwise.
template <class Change>
std::string drawn(const fs::path& input, const Change& change) {
  ladle::SampleOptions options;
  options.count = 3;
  options.seed = 42;
  change(options);
  ladle::sample({input}, options, "out");
  return file_text("out");
}

using Options = ladle::SampleOptions;

void quantities() {
  static_assert(!ladle::Count().is_percentage() && !ladle::Count(7).is_percentage());
  const ladle::Count share = ladle::Count::parse("2.5%");
  expect(listed(share.is_percentage(), share.of(100), ladle::Count::parse("1k").of(5)), "1 3 1000");
  expect(listed(ladle::parse_number("1,000"), ladle::parse_number("1.5M")), "1000 1500000");
  expect(listed(ladle::parse_number("1e6"), ladle::parse_number("2^40")), "1000000 1099511627776");
  expect(listed(ladle::parse_size("64K"), ladle::parse_size("16MiB")), "65536 16777216");
  expect_true(ladle::parse_fraction("1%") == 0.01 && ladle::parse_fraction("1e-2") == 0.01);
}

void errors() {
  static_assert(std::derived_from<ladle::Error, std::runtime_error>);
  static_assert(std::derived_from<ladle::UsageError, ladle::Error>);
  static_assert(std::derived_from<ladle::InputError, ladle::Error>);
  static_assert(std::derived_from<ladle::IoError, ladle::Error>);
  static_assert(std::derived_from<ladle::BoundViolation, ladle::Error>);
  expect(listed(ladle::Error("a").what(), ladle::UsageError("b").what(),
                ladle::InputError("c").what(), ladle::IoError("d", std::error_code()).what()),
         "a b c d");
  expect_true(throws<ladle::UsageError>([] { ladle::parse_number("many"); }));
  expect_true(throws<ladle::InputError>([] { drawn("lines", [](Options& o) { o.records = 9; }); }));
  std::error_code code;
  try {
    ladle::count({"missing"});
  } catch (const ladle::IoError& error) {
    code = error.code();
  }
  expect_true(code == std::errc::no_such_file_or_directory);
}

void defaults() {
  using Number = std::optional<uint64_t>;
  const Options o;
  expect_true(are<Number>(o.memory, o.record_size, o.lines_per_record, o.header_lines,
                          o.header_bytes, o.restart_spacing, o.max_gap, o.min_record_bytes, o.seed,
                          o.records));
  expect_true(!(o.memory || o.threads || o.record_size || o.lines_per_record || o.delimiter ||
                o.header || o.header_lines || o.header_bytes || o.restart_spacing || o.max_gap ||
                o.min_record_bytes || o.seed || o.fraction || o.weight || o.group_by || o.key ||
                o.records || o.on_note || o.on_progress));
  expect_true(are<fs::path>(o.temp_dir, o.report_file, o.index_file) && o.temp_dir.empty() &&
              o.report_file.empty() && o.index_file.empty() && o.rest.empty());
  expect_true(o.decompress && o.use_index);
  expect_true(!(o.nul_terminated || o.save_index || o.direct || o.probe || o.single_line_fields ||
                o.replace || o.shuffle));
  expect_true(o.format == ladle::Format::automatic && o.io == ladle::IoBackend::automatic &&
              o.generator == ladle::Generator::automatic &&
              o.strategy == ladle::Strategy::automatic);
  expect(listed(o.block_size, o.max_record_bytes, o.count.of(9)), "4096 268435456 0");

  static_assert(std::derived_from<ladle::InputOptions, ladle::RunOptions>);
  static_assert(std::derived_from<Options, ladle::InputOptions>);
  static_assert(std::derived_from<Options, ladle::Selection>);
  static_assert(std::derived_from<Options, ladle::ProbeOptions>);
  static_assert(std::derived_from<ladle::CountOptions, ladle::InputOptions>);
  static_assert(std::derived_from<ladle::CountOptions, ladle::ProbeOptions>);
  static_assert(std::derived_from<ladle::ShuffleOptions, ladle::InputOptions>);
  static_assert(std::derived_from<ladle::SplitOptions, ladle::InputOptions>);
  static_assert(std::derived_from<ladle::PositionOptions, ladle::RunOptions>);
  static_assert(std::derived_from<ladle::PositionOptions, ladle::Selection>);
  static_assert(std::derived_from<ladle::ExperimentOptions, ladle::InputOptions>);
}

void selections() {
  expect(drawn("lines", [](Options& o) { o.count = ladle::Count::parse("0.5%"); }),
         "27|375|656|724|743|");
  expect(drawn("six", [](Options& o) { o.count = 9, o.replace = true; }), "0|0|1|2|3|3|4|4|5|");
  expect(drawn("six", [](Options& o) { o.count = 5, o.shuffle = true; }), "4|2|0|5|3|");
  expect(drawn("lines", [](Options& o) { o.count = {}, o.fraction = 0.005; }), "413|606|");
  expect(drawn("table.csv", [](Options& o) { o.weight = "kind"; }), "id;kind|1;1|2;2|8;2|");
  expect(drawn("table.csv", [](Options& o) { o.count = 1, o.group_by = "2"; }),
         "id;kind|0;0|1;1|2;2|");
  expect(drawn("table.csv", [](Options& o) { o.count = {}, o.fraction = 0.5, o.key = "id"; }),
         "id;kind|0;0|2;2|3;0|7;1|8;2|");
  expect(drawn("six", [](Options& o) { o.rest = {"rest"}; }), "1|3|5|");
  expect(file_text("rest"), "0|2|4|");
}

void generators() {
  using enum ladle::Generator;
  const auto by = [](ladle::Generator generator) {
    return drawn("lines", [&](Options& o) { o.generator = generator; });
  };
  for (const auto same : {automatic, hash, tree, sort, bucket}) expect(by(same), "27|375|724|");
  for (const auto same : {swap, cachediff}) expect(by(same), "402|486|812|");
  expect(by(select), "541|625|848|");
  expect(by(vitter), "66|408|687|");
  expect(by(heap), "625|848|882|");
  expect(by(reservoir), "544|851|885|");
  expect(by(reservoir_skip), "540|668|898|");
}

void layouts() {
  using enum ladle::Format;
  expect(drawn("table.csv", [](Options& o) { o.format = lines; }), "0;0|2;2|5;2|");
  expect(drawn("table.csv", [](Options& o) { o.format = csv, o.delimiter = ';'; }),
         "id;kind|1;1|3;0|6;0|");
  expect(drawn("tsv", [](Options& o) { o.format = tsv; }), "id\tkind|27\t0|39\t0|97\t1|");
  expect(drawn("jsonl", [](Options& o) { o.format = jsonl; }), R"({"id":27}|{"id":39}|{"id":97}|)");
  expect(drawn("fastq", [](Options& o) { o.format = fastq; }),
         "@27|AC|+|II|@39|AC|+|II|@97|AC|+|II|");
  expect(drawn("fasta", [](Options& o) { o.format = fasta; }), ">27|AC|GT|>39|AC|GT|>97|AC|GT|");
  expect(drawn("six", [](Options& o) { o.record_size = 2, o.header_bytes = 4; }), "0|1|2|4|5|");
  expect(drawn("lines", [](Options& o) { o.lines_per_record = 2, o.header_lines = 2; }),
         "0|1|56|57|80|81|752|753|");
  expect(drawn("nul", [](Options& o) { o.nul_terminated = true, o.header = true; }),
         "0~28~376~725~");
  expect_true(throws<ladle::InputError>(
      [] { drawn("table.csv", [](Options& o) { o.weight = "id", o.max_record_bytes = 2; }); }));
}

void costs_change_no_result() {
  const auto expect_same = [](const auto& change) {
    expect(drawn("lines", change), "27|375|724|");
  };
  expect_same([](Options& o) { o.memory = 1 << 20, o.threads = 2U, o.temp_dir = "."; });
  expect_same([](Options& o) { o.block_size = 64, o.max_gap = 0, o.decompress = false; });
  expect_same([](Options& o) { o.strategy = ladle::Strategy::seek, o.use_index = false; });
  expect_same([](Options& o) { o.strategy = ladle::Strategy::stream, o.records = 1000; });
  expect_same([](Options& o) { o.io = ladle::IoBackend::pread, o.direct = false; });
  if (ladle::io_backend() == "uring")
    expect_same([](Options& o) { o.io = ladle::IoBackend::uring; });
}

void probing() {
  const auto probed = [](Options& o) {
    o.probe = o.single_line_fields = true;
    o.min_record_bytes = 4;
    o.block_size = 128;
  };
  expect(drawn("big.csv", probed), "id;kind|79976;2|85372;1|96794;2|");

  ladle::CountOptions options;
  options.probe = true;
  options.seed = 42;
  options.block_size = 64;
  const ladle::Report report = ladle::count({"big"}, options);
  const ladle::ProbeReport probe = report.probe.value();
  expect(listed(probe.records_low, report.records, probe.records_high, probe.examined_blocks),
         "99518 99861 100203 2048");
  expect(listed(probe.cap, probe.cap_is_certain, probe.unseen_share, probe.restarts),
         "0 0 0.00146169 0");
}

void outputs() {
  using ladle::Output;
  Options options;
  options.count = 2;
  options.seed = 42;
  std::string got;
  const Output::Callback bracket = [&](std::string_view text) { got.append(text) += ']'; };
  const auto received = [&](const Output& output) {
    got.clear();
    ladle::sample({"table.csv"}, options, output);
    return shown(got);
  };
  expect(received([&](std::string_view record) { bracket(record); }), "1;1|]6;0|]");
  expect(received(Output::Records{.on_record = bracket, .on_header = bracket}),
         "id;kind|]1;1|]6;0|]");
  const std::string whole =
      received(Output::Bytes{.on_bytes = [&](std::string_view bytes) { got += bytes; }});
  expect(whole, "id;kind|1;1|6;0|");

  const int descriptor = ::open("opened", O_WRONLY | O_CREAT, 0600);
  received(Output::Descriptor{.number = descriptor});
  expect_true(::close(descriptor) == 0);
  received(Output::File{.path = "file"});
  received(fs::path("path"));
  received(std::string("string"));
  for (const char* name : {"opened", "file", "path", "string"}) expect(file_text(name), whole);

  const Output output = Output::Target(Output::File{"file"});
  const Output::Target& target = output.target();
  expect(std::get<Output::File>(target).path.native(), "file");
}

void callbacks() {
  struct Cancelled : std::exception {};
  std::string notes;
  drawn("six", [&](Options& o) {
    o.count = 7;
    o.on_note = [&](std::string_view note) { notes += note; };
  });
  expect_true(!notes.empty());
  const auto cancel = [](const ladle::Progress& progress) {
    expect_true(are<std::string_view>(progress.stage) && !progress.stage.empty());
    expect_true(are<uint64_t>(progress.done, progress.total));
    throw Cancelled();
  };
  expect_true(
      throws<Cancelled>([&] { drawn("big", [&](Options& o) { o.on_progress = cancel; }); }));
}

void reports() {
  Options options;
  options.count = 900;
  options.seed = 42;
  options.report_file = "report.json";
  const ladle::Report report = ladle::sample(ladle::Inputs{"lines"}, options, "out");
  expect(listed(report.records, report.sampled, report.seed.value(), report.complement,
                report.external_sort, report.strategy, report.block_size),
         "1000 900 42 1 0 seek 4096");
  expect_true(are<Numbers>(report.parts) && report.parts.empty() && !report.probe);
  expect_true(are<uint64_t>(report.records, report.sampled, report.peak_memory_bytes));

  const ladle::IoReport& io = report.io;
  const ladle::FetchCount& fetch = io.fetch;
  const ladle::IoCount& fetched = fetch;
  expect(listed(io.bound_blocks, io.input_blocks, fetch.needed_blocks, io.decoded_bytes),
         "1 1 1 0");
  expect_true(are<uint64_t>(fetched.blocks, fetched.bytes, fetched.requests, fetch.backward_seeks));
  expect_true(are<ladle::IoCount>(io.scan, io.index, io.scratch, io.head));
  expect_true(are<std::string>(io.backend, report.generator, report.strategy));
  expect_true(are<std::optional<uint64_t>>(io.kernel_read_bytes));
  const ladle::Timings& seconds = report.seconds;
  expect_true(are<double>(seconds.count, seconds.positions, seconds.fetch, seconds.total));

  for (const std::string& json : {ladle::to_json(report), file_text("report.json")})
    expect_true(json.find("\"sampled\"") != std::string::npos);
  expect_true(ladle::to_text(report).find("900") != std::string::npos);
  expect_true(ladle::explain({"lines"}, options).find("lines") != std::string::npos);
}

std::string both_outputs() {
  return listed(file_text("a"), file_text("b"));
}

void mates_and_shuffles() {
  Options options;
  options.count = 2;
  options.seed = 42;
  expect(listed(ladle::sample_paired({"lines", "lines"}, options, {"a", "b"}).sampled), "2");
  expect(both_outputs(), "375|724| 375|724|");
  ladle::ShuffleOptions shuffling;
  shuffling.seed = 42;
  expect(listed(ladle::shuffle({"six", "six"}, shuffling, "a").sampled), "12");
  expect(file_text("a"), "5|3|1|0|5|2|4|1|4|0|3|2|");
  expect(listed(ladle::shuffle_paired({"six", "six"}, shuffling, {"a", "b"}).sampled), "6");
  expect(both_outputs(), "5|3|1|0|4|2| 5|3|1|0|4|2|");
}

void splits() {
  ladle::SplitOptions options;
  options.seed = 42;
  const std::vector<ladle::Part> parts = {{.size = ladle::Count::parse("30%"), .output = "a"},
                                          {std::nullopt, "b"}};
  expect(joined(ladle::split({"six"}, options, parts).parts), "2 4");
  expect(both_outputs(), "0|3| 1|2|4|5|");
  options.group_by = "kind";
  expect(joined(ladle::split_into_folds({"table.csv"}, options, {"a", "b"}).parts), "5 4");
  expect(both_outputs(), "id;kind|0;0|1;1|2;2|7;1|8;2| id;kind|3;0|4;1|5;2|6;0|");
  options.group_by.reset();
  options.key = "id";
  ladle::split({"table.csv"}, options, parts);
  expect(both_outputs(), "id;kind|2;2|5;2| id;kind|0;0|1;1|3;0|4;1|6;0|7;1|8;2|");
}

void indexes() {
  expect_true(ladle::count({"lines"}).records == 1000);
  expect_true(ladle::index({"lines"}).records == 1000);
  expect_true(ladle::check_index({"lines"}).records == 1000);
  ladle::shuffle({"lines"}, {}, "lines.gz");
  ladle::InputOptions options;
  options.index_file = "own.ladle";
  options.restart_spacing = 4096;
  ladle::index({"lines.gz"}, options);
  expect_true(fs::exists("own.ladle") && ladle::check_index({"lines.gz"}, options).records == 1000);
  drawn("six", [](Options& o) { o.save_index = true; });
  expect_true(fs::exists("six.ladle"));
}

void positions() {
  ladle::PositionOptions options;
  options.count = 3;
  options.seed = 42;
  const Numbers released = ladle::positions(1'000'000, 3, 42);
  expect(joined(released), "358911 412981 568743");

  Numbers batches;
  const ladle::PositionCallback keep = [&](std::span<const uint64_t> batch) {
    batches.insert(batches.end(), batch.begin(), batch.end());
  };
  expect_true(ladle::positions(1'000'000, options, keep).sampled == 3 && batches == released);
  ladle::positions(1'000'000, options, "out", ladle::PositionEncoding::decimal_lines);
  expect(file_text("out"), "358911|412981|568743|");
  ladle::positions(1'000'000, options, "out", ladle::PositionEncoding::little_endian);
  const auto* bytes = reinterpret_cast<const char*>(released.data());
  expect_true(file_text("out") == shown({bytes, released.size() * sizeof(uint64_t)}));
}

void experiments() {
  ladle::ExperimentOptions options;
  expect(listed(options.data_bytes, joined(options.memories)), "268435456 1048576 8388608");
  options.input = "missing";
  options.seed = 42;
  options.counts = {1, 10};
  options.block_sizes = {4096};
  ladle::Report (*const run)(const fs::path&, const ladle::ExperimentOptions&) = ladle::experiment;
  expect_true(throws<ladle::Error>([&] { run("results", options); }));
}

void about_the_library() {
  const std::string_view version = ladle::version();
  expect_true(std::ranges::count(version, '.') == 2);
  expect_true(!ladle::vector_target().empty());
  expect_true(ladle::io_backend() == "uring" || ladle::io_backend() == "pread");
  expect(ladle::printable("a\x1b\xff"), R"(a\x1b\xff)");
  static_assert(noexcept(ladle::remove_unfinished_outputs()));
  ladle::remove_unfinished_outputs();
  expect_true(fs::exists("out"));
}

void variates() {
  static_assert(ladle::RandomBits<std::mt19937> && !ladle::RandomBits<std::minstd_rand>);
  static_assert(ladle::kMaxSkipPopulation >= uint64_t{1} << 44);
  std::mt19937 bits(42);
  expect(listed(ladle::random_word(bits)), "14693624574866742374");
  expect(listed(ladle::uniform_below(bits, 1000)), "183");
  expect(listed(static_cast<uint64_t>(ladle::uniform_open(bits) * 0x1p53)), "7022832172625023");
  expect(listed(ladle::geometric(bits, 0.001)), "515");
  expect_true(throws<ladle::UsageError>([&] { ladle::uniform_below(bits, 0); }));
  expect_true(throws<ladle::UsageError>([&] { ladle::geometric(bits, 0); }));

  const auto under = [](double scale) {
    return ladle::RejectionSampler([](double x) { return 2 * x; },
                                   [](auto& source) { return ladle::uniform_open(source); },
                                   [](double) { return 1.0; }, scale);
  };
  auto sampler = under(5);
  expect(listed(sampler(bits)), "0.445833");
  expect(listed(sampler.rounds()), "1");
  expect_true(throws<ladle::BoundViolation>([&] { under(1e-9)(bits); }));
}

template <class Reservoir>
std::string filled(Reservoir reservoir) {
  std::mt19937_64 bits(42);
  int taken = 0;
  for (uint64_t item = 0; item < 1000; ++item) taken += reservoir.offer(bits, item) ? 1 : 0;
  return listed(sorted(reservoir.sample()), "of", reservoir.seen(), "after", taken);
}

template <class Sampler>
std::string next_three(Sampler sampler) {
  std::mt19937_64 bits(42);
  const Numbers taken = {sampler.next(bits), sampler.next(bits), sampler.next(bits)};
  return listed(joined(taken), "leaving", sampler.remaining());
}

void algorithms() {
  expect(filled(ladle::Reservoir<uint64_t>(3)), "28 37 578 of 1000 after 14");
  expect(filled(ladle::HeapReservoir<uint64_t>(3)), "183 575 852 of 1000 after 19");
  expect(filled(ladle::SkipReservoir<uint64_t>(3)), "443 597 825 of 1000 after 18");
  expect(next_three(ladle::SparseShuffle(1000)), "755 639 752 leaving 997");
  expect(next_three(ladle::VitterSampler(1'000'000, 5)), "54618 119595 148951 leaving 2");
  expect(next_three(ladle::VitterSampler(20, 3)), "1 5 16 leaving 0");

  std::mt19937_64 bits(42);
  const std::set<uint64_t> tree = ladle::tree_sample(bits, 1000, 3);
  expect(joined(tree), "639 752 755");
  Numbers items = {0, 1, 2, 3, 4, 5};
  expect(joined(ladle::partial_shuffle(bits, std::span(items), 4)), "0 5 2 4");
  ladle::IncrementalShuffle<char> order;
  for (const char item : std::string_view("abcde")) order.add(bits, item);
  expect(joined(order.items()), "d c e b a");
  ladle::SelectionSampler selection(10, 3);
  std::string taken;
  while (selection.remaining() > 0) taken += selection.take(bits) ? 'x' : '.';
  expect(taken, ".....xxx");
  ladle::SkipReservoir<int> skipping(1);
  for (int item = 0; item < 100; ++item) skipping.offer(bits, item);
  expect(listed(skipping.skip(1'000'000)), "8");
}

}  // namespace

int main() {
  ::unsetenv("LADLE_INDEX_DIR");
  std::string folder = fs::temp_directory_path() / "ladle-interface-XXXXXX";
  if (::mkdtemp(folder.data()) == nullptr || ::chdir(folder.c_str()) != 0) return EXIT_FAILURE;
  for (const auto part : {write_inputs,
                          quantities,
                          errors,
                          defaults,
                          selections,
                          generators,
                          layouts,
                          costs_change_no_result,
                          probing,
                          outputs,
                          callbacks,
                          reports,
                          mates_and_shuffles,
                          splits,
                          indexes,
                          positions,
                          experiments,
                          about_the_library,
                          variates,
                          algorithms}) {
    try {
      part();
    } catch (const std::exception& error) {
      expect(error.what(), "no exception");
    }
  }
  std::error_code ignored;
  fs::remove_all(folder, ignored);
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
