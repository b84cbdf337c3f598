#include "ladle/experiment.hpp"

#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct ExperimentCall {
  Inputs inputs;
  ExperimentOptions options;
  std::filesystem::path folder;
  Console console;

  void run() {
    if (folder.empty()) throw UsageError("name a folder for the results with -o");
    if (inputs.size() > 1) throw UsageError("an experiment takes one file at most");
    if (inputs.front() != "-") options.input = inputs.front();
    console.attach(options);
    console.finish(experiment(folder, options));
  }
};

/// Returns a parser for a comma-separated list.
auto list_of(std::uint64_t (*parse)(std::string_view)) {
  return [parse](std::string_view text) {
    std::vector<std::uint64_t> values;
    for (std::size_t start = 0, comma = 0; comma != std::string_view::npos; start = comma + 1) {
      comma = text.find(',', start);
      values.push_back(parse(text.substr(start, comma - start)));
    }
    return values;
  };
}

}  // namespace

Command experiment_command() {
  Command command{
      "experiment", "Measure I/O and time against the theory",
      "  ladle experiment -o results\n"
      "  ladle experiment -o results --counts 100,10k,1M --block-sizes 4K,64K big.txt\n",
      "--output --counts --block-sizes --memories --data-size"};
  const auto call = std::make_shared<ExperimentCall>();
  ExperimentOptions& options = call->options;
  const OptionList own = {{"-o,--output", "DIR", "The folder for the tables, scripts and plots",
                           Setter::path(call->folder)},
                          {"--counts", "LIST", "The values of m (default: 1 to n)",
                           Setter::parsed(options.counts, list_of(parse_number))},
                          {"--block-sizes", "LIST", "The values of B (default: --block-size)",
                           Setter::parsed(options.block_sizes, list_of(parse_size))},
                          {"--memories", "LIST", "The values of M (default: 1M,8M)",
                           Setter::parsed(options.memories, list_of(parse_size))},
                          {"--data-size", "SIZE", "The size of each made-up file (default: 256M)",
                           Setter::parsed(options.data_bytes, parse_size)}};
  command.add(under("Selection", {seed_option(options.seed)}));
  command.add(under("Experiment", own));
  command.add(option_table(options));
  return running(call, std::move(command));
}

}  // namespace ladle::cli
