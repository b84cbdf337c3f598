#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct MixCall {
  MixOptions options;
  std::optional<std::string> budget;
  std::filesystem::path output;
  std::vector<Source> sources;
  /// The options before the first --source, which each source starts from.
  Source defaults;
  /// The source that options are being read for.
  Source current;
  Console console;

  void end_source() {
    if (current.share.empty()) {
      defaults = current;
      return;
    }
    // A source's own --columns and --key replace the common ones. Its filters add to them.
    if (current.columns.empty()) current.columns = defaults.columns;
    if (!current.key) current.key = defaults.key;
    sources.push_back(current);
  }

  void begin_source(std::string_view text) {
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos || colon == 0 || text.substr(colon).starts_with("://")) {
      throw UsageError("write a source like 60%:web/ or 2x:books.txt");
    }
    end_source();
    current = defaults;
    current.columns.clear();
    current.key.reset();
    current.share = text.substr(0, colon);
    current.path = parse_path(text.substr(colon + 1));
  }

  void run() {
    end_source();
    options.allow = defaults.allow;
    if (budget && !sources.empty()) options.budget = parse_budget(*budget, sources.front().size_by);
    if (options.holdout &&
        is_stdout(std::get<Output::File>(options.holdout->output.target()).path)) {
      throw UsageError("--holdout needs a file");
    }
    console.attach(options);
    console.finish(mix(sources, options, console.output_at(output)));
  }
};

}  // namespace

Command mix_command() {
  Command command{
      "mix", "Sample several sources by their shares, and shuffle them together",
      "  ladle mix -n 1M --source 70%:web/ --source 30%:code/ -o mixed.jsonl\n"
      "  ladle mix --source 1x:web/ --source 2.5x:books.txt -o mixed.jsonl\n"
      "  ladle mix --budget 1G --source 70%:web/ --where 'score>0.5' --source 30%:code/\n",
      "--source --count --budget --seed --upsample --holdout --output --size-by --where"};
  const auto call = std::make_shared<MixCall>();
  const Setter add_source{.read = [call](std::string_view text) { call->begin_source(text); },
                          .repeatable = true};
  command.add(under("Selection", {{"--source", "SHARE:PATH",
                                   "A share such as 60%, or passes such as 2.5x. The options for "
                                   "reading that follow are this source's own",
                                   add_source}}));
  command.add(option_table(call->options, call->budget));
  command.add_before("--shard-records",
                     under("Output", {{"-o,--output", "FILE",
                                       "Write to FILE or to S3. A suffix such as .gz compresses it",
                                       Setter::single(Setter::path(call->output))}}));
  OptionList of_a_source = option_table(call->current);
  for (Option& option : of_a_source) option.setter.is_single = false;
  command.add(of_a_source);
  command.minds_order = true;
  return running(call, std::move(command));
}

}  // namespace ladle::cli
