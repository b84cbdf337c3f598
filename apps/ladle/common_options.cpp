#include "common_options.hpp"

#include <algorithm>

namespace ladle::cli {

OptionList Destinations::options() {
  return under(
      "Output",
      {{"-o,--output", "FILE", "Write to FILE or to S3. A suffix such as .gz compresses it",
        Setter::paths(paths)},
       {"--paired", "",
        "The inputs are mates. Take the same positions from each, and give one -o for each",
        Setter::flag(paired)}});
}

void Destinations::settle_stdout(Console& console, OutputOptions& options,
                                 std::span<Output> rest) const {
  int users = paths.empty() || std::ranges::any_of(paths, is_stdout) ? 1 : 0;
  const auto settle = [&](Output& output) {
    const std::filesystem::path path = std::get<Output::File>(output.target()).path;
    users += is_stdout(path) ? 1 : 0;
    output = console.output_at(path);
  };
  std::ranges::for_each(rest, settle);
  if (options.save_positions) settle(*options.save_positions);
  if (users > 1) throw UsageError("only one output can be standard output");
}

std::vector<Output> Destinations::outputs(Console& console) const {
  if (!paired && paths.size() > 1) throw UsageError("-o is given twice; for mates, add --paired");
  if (std::ranges::count_if(paths, is_stdout) > 1) throw UsageError("only one -o can be -");
  if (!paired && paths.empty()) return {console.output_at({})};
  std::vector<Output> outputs;
  outputs.reserve(paths.size());
  for (const auto& path : paths) outputs.push_back(console.output_at(path));
  return outputs;
}

void add_console_options(Command& command, Console& console) {
  const Option stats{"--stats", "", "Report the I/O on standard error",
                     Setter::flag(console.stats)};
  const Option quiet{"-q,--quiet", "", "Show no notes and no progress bar",
                     Setter::flag(console.quiet)};
  command.add_before("--stats-json", under("Reporting", {stats}));
  command.add(under("Reporting", {quiet}));
}

}  // namespace ladle::cli
