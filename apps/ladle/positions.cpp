#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct PositionsCall {
  std::optional<std::uint64_t> population;
  PositionOptions options;
  bool has_count = false;
  bool is_binary = false;
  std::filesystem::path output;
  Console console;

  void run() {
    if (!population) throw UsageError("give the population's size with --of");
    if (!has_count) throw UsageError("say how many positions with -n");
    const PositionEncoding encoding =
        is_binary ? PositionEncoding::little_endian : PositionEncoding::decimal_lines;
    console.attach(options);
    console.finish(positions(*population, options, console.output_at(output), encoding));
  }
};

}  // namespace

Command positions_command() {
  Command command{"positions", "Print the sorted, zero-based positions of a sample",
                  "  ladle positions --of 1M -n 10 --seed 42\n"
                  "  ladle positions --of 2^40 -n 100M --memory 64M --binary -o positions.u64\n",
                  "--of --count --seed --replace --output --binary"};
  const auto call = std::make_shared<PositionsCall>();
  const Option population{"--of", "N", "The population's size, up to 2^63",
                          Setter::parsed(call->population, parse_number)};
  const OptionList output = {
      {"-o,--output", "FILE", "Write the positions to FILE", Setter::path(call->output)},
      {"--binary", "", "Write little-endian 64-bit integers", Setter::flag(call->is_binary)}};
  command.add(option_table(call->options));
  command.note_use_of("--count", call->has_count);
  command.add_before("--memory", under("Selection", {population}));
  command.add_before("--memory", under("Output", output));
  return running(call, std::move(command));
}

}  // namespace ladle::cli
