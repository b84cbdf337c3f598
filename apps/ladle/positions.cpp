#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct PositionsCall {
  std::optional<std::uint64_t> population;
  PositionOptions options;
  bool has_count = false;
  PositionEncoding encoding = PositionEncoding::decimal_lines;
  std::filesystem::path output;
  Console console;

  void run() {
    if (!population) throw UsageError("give the population's size with --of");
    if (!has_count) throw UsageError("say how many positions with -n");
    console.attach(options, is_stdout(output));
    console.finish(positions(*population, options, output_at(output), encoding));
  }
};

}  // namespace

Command positions_command() {
  Command command{"positions", "Print the sorted, zero-based positions of a sample",
                  "  ladle positions --of 1M -n 10 --seed 42\n"
                  "  ladle positions --of 2^40 -n 100M --memory 64M --binary -o positions.u64\n"};
  const auto call = std::make_shared<PositionsCall>();
  add_selection_options(command, call->options, call->has_count);
  command.parsed("--of", "N", "The population's size, up to 2^63", call->population, parse_number);
  command.group = "Output";
  command.parsed("-o,--output", "FILE", "Written whole or not at all", call->output, parse_path);
  command.flag("--binary", "Little-endian 64-bit integers", call->encoding,
               PositionEncoding::little_endian);
  return running(call, std::move(command));
}

}  // namespace ladle::cli
