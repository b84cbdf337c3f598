#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct ShuffleCall {
  Inputs inputs;
  ShuffleOptions options;
  Destinations destinations;
  Console console;

  void run() {
    console.attach(options);
    destinations.settle_stdout(console, options);
    const std::vector<Output> outputs = destinations.outputs(console);
    console.finish(destinations.paired ? shuffle_paired(inputs, options, outputs)
                                       : shuffle(inputs, options, outputs.front()));
  }
};

}  // namespace

Command shuffle_command() {
  Command command{"shuffle", "Write every record, in random order",
                  "  ladle shuffle --memory 256M corpus.jsonl -o shuffled.jsonl.zst\n"
                  "  ladle shuffle corpus/ --shard-bytes 1G -o 'part-{}.jsonl.zst'\n"
                  "  ladle shuffle --paired r1.fq r2.fq -o s1.fq -o s2.fq\n",
                  "--seed --output --shard-records --shard-bytes --paired --memory"};
  const auto call = std::make_shared<ShuffleCall>();
  command.add(option_table(call->options));
  command.add_before("--shard-records", call->destinations.options());
  return running(call, std::move(command));
}

}  // namespace ladle::cli
