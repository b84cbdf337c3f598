#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct IndexCall {
  Inputs inputs;
  InputOptions options;
  bool checks = false;
  Console console;

  void run() {
    console.attach(options);
    console.finish(checks ? check_index(inputs, options) : index(inputs, options));
  }
};

}  // namespace

Command index_command() {
  Command command{"index", "Write FILE.ladle, so that later samples need no scan",
                  "  ladle index big.txt\n"
                  "  ladle index --check big.txt\n"
                  "  LADLE_INDEX_DIR=~/indexes ladle index /read-only/*.txt\n",
                  "--check --index --format"};
  const auto call = std::make_shared<IndexCall>();
  const Option check{"--check", "", "Verify the index against the whole file",
                     Setter::flag(call->checks)};
  command.add(under("Options", {check}));
  command.add(option_table(call->options));
  return running(call, std::move(command));
}

}  // namespace ladle::cli
