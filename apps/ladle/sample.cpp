#include "common_options.hpp"
#include "jobs/jobs.hpp"

namespace ladle::cli {
namespace {

struct SampleCall {
  Inputs inputs;
  SampleOptions options;
  bool has_count = false;
  Destinations destinations;
  bool explains = false;
  Console console;

  void run() {
    if (has_count && options.fraction)
      throw UsageError("-p and -n cannot combine: each says how many records to take");
    if (!has_count && needs_count(options)) {
      std::error_code unknown;
      const bool is_file = inputs.empty() || inputs.front() == "-" ||
                           std::filesystem::exists(inputs.front(), unknown);
      throw UsageError((is_file ? ""
                                : "'" + inputs.front().native() +
                                      "' is no file; a command goes first. To sample, ") +
                       "say how many records with -n or -p; see 'ladle --help'");
    }
    console.attach(options);
    destinations.settle_stdout(console, options, options.rest);
    const std::vector<Output> outputs = destinations.outputs(console);
    if (explains)
      return print_to_stderr(explain_call({inputs, options, outputs, destinations.paired}));
    console.finish(destinations.paired ? sample_paired(inputs, options, outputs)
                                       : sample(inputs, options, outputs.front()));
  }
};

}  // namespace

Command sample_command() {
  Command command{
      "sample", "Draw an exactly uniform sample of records, in input order",
      "  ladle -n 1000 --seed 42 --stats big.txt\n"
      "  ladle -n 5% part-*.csv.gz -o sample.csv.zst\n"
      "  ladle -n 10k --paired r1.fq.gz r2.fq.gz -o s1.fq.gz -o s2.fq.gz\n"
      "  ladle -n 1000 --where 'score >= 0.5' table.csv -o sample.parquet\n"
      "  ladle -n 1000 s3://bucket/corpus/ https://host/more.jsonl\n"
      "  ladle -n 100 -g label -w score table.csv\n"
      "  ladle --balance -g label table.csv\n"
      "  ladle --budget 1G --size-by tokens corpus.jsonl\n"
      "  tail -f log | ladle -p 1%\n"
      "  ladle -n 10k --record-size 128 vectors.bin\n"
      "  find . -print0 | ladle -z -n 20\n",
      "--count --seed --fraction --weight --group-by --key --where --output --shuffle --stats"};
  const auto call = std::make_shared<SampleCall>();
  command.add(option_table(call->options));
  command.note_use_of("--count", call->has_count);
  command.add_before("--rest", call->destinations.options());
  command = running(call, std::move(command));
  command.add(
      under("Reporting", {{"--explain", "", "Print the plan and its predicted I/O, and stop",
                           Setter::flag(call->explains)}}));
  return command;
}

}  // namespace ladle::cli
