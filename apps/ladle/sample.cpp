#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct SampleCall {
  Inputs inputs;
  SampleOptions options;
  bool has_count = false;
  Destinations destinations;
  int rests_to_stdout = 0;
  bool explains = false;
  Console console;

  void run() {
    if (has_count && options.fraction)
      throw UsageError("-p and -n cannot combine: each says how many records to take");
    if (!has_count && !options.fraction) {
      std::error_code unknown;
      const bool is_file =
          inputs.front() == "-" || std::filesystem::exists(inputs.front(), unknown);
      throw UsageError((is_file ? ""
                                : "'" + inputs.front().native() +
                                      "' is no file; a command goes first. To sample, ") +
                       "say how many records with -n or -p; see 'ladle --help'");
    }
    const int to_stdout = rests_to_stdout + (destinations.include_stdout() ? 1 : 0);
    if (to_stdout > 1) throw UsageError("only one output can be standard output");
    console.attach(options, to_stdout > 0);
    if (explains) return print_aside(explain(inputs, options));
    const std::vector<Output> outputs = destinations.outputs();
    console.finish(destinations.paired ? sample_paired(inputs, options, outputs)
                                       : sample(inputs, options, outputs.front()));
  }
};

}  // namespace

Command sample_command() {
  Command command{"sample", "Draw an exactly uniform sample of records, in input order",
                  "  ladle -n 1000 --seed 42 --stats big.txt\n"
                  "  ladle -n 5% part-*.csv.gz -o sample.csv.zst\n"
                  "  ladle -n 10k --paired r1.fq.gz r2.fq.gz -o s1.fq.gz -o s2.fq.gz\n"
                  "  ladle -n 100 -g label -w score table.csv\n"
                  "  tail -f log | ladle -p 1%\n"
                  "  ladle -n 10k --record-size 128 vectors.bin\n"
                  "  find . -print0 | ladle -z -n 20\n"};
  const auto call = std::make_shared<SampleCall>();
  SampleOptions& options = call->options;
  add_selection_options(command, options, call->has_count);
  command.parsed("-p,--fraction", "P", "Each record independently with probability P: 0.01 or 1%",
                 options.fraction, parse_fraction);
  command.parsed("-w,--weight", "COL",
                 "In proportion to a column: a name, a number or a JSON field", options.weight,
                 parse_text);
  command.parsed("-g,--group-by", "COL", "-n from each group", options.group_by, parse_text);
  command.parsed("-k,--key", "COL", "With -p: all records of a key, or none", options.key,
                 parse_text);
  add_record_limit_option(command, options);
  call->destinations.add_options(command);
  command
      .option("--rest", "FILE", "The records that were not selected",
              [call](const std::string& text) {
                call->options.rest.push_back(output_at(parse_path(text)));
                call->rests_to_stdout += is_stdout(text) ? 1 : 0;
              })
      .repeatable = true;
  add_probe_options(command, options);
  add_input_options(command, options);
  add_index_use_options(command, options);
  command.choice(
      "--strategy", "S", "Count then fetch, or one pass", options.strategy,
      {{"auto", Strategy::automatic}, {"seek", Strategy::seek}, {"stream", Strategy::stream}});
  command.parsed("--records", "N", "The count is known: output starts at once", options.records,
                 parse_number);
  command = running(call, std::move(command));
  command.flag("--explain", "Print the plan and its predicted I/O, and stop", call->explains);
  return command;
}

}  // namespace ladle::cli
