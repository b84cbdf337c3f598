#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct SampleCall {
  Inputs inputs;
  SampleOptions options;
  bool has_count = false;
  std::filesystem::path output;
  bool explains = false;
  Console console;

  void run() {
    if (!has_count) throw UsageError("say how many records with -n; see 'ladle --help'");
    console.attach(options, is_stdout(output));
    if (explains) return print_aside(explain(inputs, options));
    console.finish(sample(inputs, options, output_at(output)));
  }
};

}  // namespace

Command sample_command() {
  Command command{"sample", "Draw an exactly uniform sample of records, in input order",
                  "  ladle -n 1000 --seed 42 --stats big.txt\n"
                  "  ladle -n 5% -H table.txt -o sample.txt\n"
                  "  ladle -n 10k --record-size 128 vectors.bin\n"
                  "  find . -print0 | ladle -z -n 20\n"};
  const auto call = std::make_shared<SampleCall>();
  SampleOptions& options = call->options;
  add_selection_options(command, options, call->has_count);
  command.group = "Output";
  command.parsed("-o,--output", "FILE", "Written whole or not at all", call->output, parse_path);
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
