#include "common_options.hpp"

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
    if (!has_count) {
      std::error_code unknown;
      const bool is_file =
          inputs.front() == "-" || std::filesystem::exists(inputs.front(), unknown);
      throw UsageError((is_file ? ""
                                : "'" + inputs.front().native() +
                                      "' is no file; a command goes first. To sample, ") +
                       "say how many records with -n; see 'ladle --help'");
    }
    console.attach(options, destinations.include_stdout());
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
                  "  ladle -n 10k --record-size 128 vectors.bin\n"
                  "  find . -print0 | ladle -z -n 20\n"};
  const auto call = std::make_shared<SampleCall>();
  SampleOptions& options = call->options;
  add_selection_options(command, options, call->has_count);
  call->destinations.add_options(command);
  add_input_options(command, options);
  add_index_use_options(command, options);
  command.choice(
      "--strategy", "S", "Count then fetch, or one pass", options.strategy,
      {{"auto", Strategy::automatic}, {"seek", Strategy::seek}, {"stream", Strategy::stream}});
  command.parsed("--records", "N", "The count is known: output starts at once", options.records,
                 parse_number);
  add_run_options(command, options, call->console);
  command.flag("--explain", "Print the plan and its predicted I/O, and stop", call->explains);
  command.inputs = &call->inputs;
  command.run = [call] { call->run(); };
  return command;
}

}  // namespace ladle::cli
