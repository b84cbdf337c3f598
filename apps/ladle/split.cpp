#include <algorithm>

#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct SplitCall {
  Inputs inputs;
  SplitOptions options;
  std::vector<Part> parts;
  std::optional<std::uint64_t> folds;
  std::string pattern;
  bool writes_to_stdout = false;
  Console console;

  void add_part(std::string_view text) {
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos)
      throw UsageError("write a part like 80%:train.csv or rest:test.csv");
    const std::string_view size = text.substr(0, colon);
    const std::filesystem::path path = parse_path(text.substr(colon + 1));
    if (is_stdout(path) && std::exchange(writes_to_stdout, true))
      throw UsageError("only one part can be -");
    parts.push_back({size == "rest" ? std::nullopt : std::optional(Count::parse(size)),
                     console.output_at(path)});
  }

  std::vector<Output> fold_outputs(std::uint64_t count) const {
    const std::size_t braces = pattern.rfind("{}");
    if (braces == std::string::npos)
      throw UsageError("--folds needs -o with {} for the fold's number");
    if (count < 2 || count > 1000) throw UsageError("--folds must be from 2 to 1000");
    std::vector<Output> outputs;
    for (std::uint64_t fold = 1; fold <= count; ++fold) {
      outputs.emplace_back(std::string(pattern).replace(braces, 2, std::to_string(fold)));
    }
    return outputs;
  }

  void run() {
    if (folds.has_value() != parts.empty())
      throw UsageError("give either --part, once for each part, or --folds");
    if (!folds && !pattern.empty())
      throw UsageError("-o goes with --folds; a --part names its own file");
    console.attach(options);
    console.finish(folds ? split_into_folds(inputs, options, fold_outputs(*folds))
                         : split(inputs, options, parts));
  }
};

}  // namespace

Command split_command() {
  Command command{"split", "Divide the records at random into parts or folds",
                  "  ladle split table.csv --part 80%:train.csv --part rest:test.csv\n"
                  "  ladle split table.csv --folds 5 -o 'fold-{}.csv' -g label\n"
                  "  ladle split table.csv --part 90%:a.csv --part 10%:b.csv -k user\n"
                  "  ladle split --paired r1.fq r2.fq --folds 2 -o 'half{}_{mate}.fq'\n",
                  "--part --folds --output --seed --group-by --key --paired"};
  const auto call = std::make_shared<SplitCall>();
  const Setter add_part{.read = [call](std::string_view text) { call->add_part(text); },
                        .repeatable = true};
  const Setter set_pattern{.read = [call](std::string_view text) { call->pattern = text; }};
  const OptionList own = {
      {"--part", "SIZE:FILE", "Write a part to FILE. SIZE is a number, a percentage or 'rest'",
       add_part},
      {"--folds", "K", "Make K parts whose sizes differ by at most one",
       Setter::parsed(call->folds, parse_number)},
      {"-o,--output", "PATTERN", "The names of the folds. {} becomes 1 to K",
       Setter::single(set_pattern)}};
  command.add(option_table(call->options));
  command.add_before("--paired", under("Selection", own));
  return running(call, std::move(command));
}

}  // namespace ladle::cli
