#include "common_options.hpp"

namespace ladle::cli {
namespace {

struct IndexCall {
  Inputs inputs;
  InputOptions options;
  bool checks = false;
  bool updates = false;
  Console console;

  void run() {
    if (checks && updates)
      throw UsageError("--check and --update cannot combine: a check writes nothing");
    console.attach(options);
    console.finish((checks ? check_index : (updates ? update_index : index))(inputs, options));
  }
};

}  // namespace

Command index_command() {
  Command command{"index", "Write FILE.ladle, so that later samples need no scan",
                  "  ladle index big.txt\n"
                  "  ladle index --update app.log\n"
                  "  ladle index --check big.txt\n"
                  "  LADLE_INDEX_DIR=~/indexes ladle index /read-only/*.txt\n",
                  "--update --check --index --format"};
  const auto call = std::make_shared<IndexCall>();
  const Option check{"--check", "", "Verify the index against the whole file",
                     Setter::flag(call->checks)};
  const Option update{"--update", "", "Read only the new bytes of a file that was only appended to",
                      Setter::flag(call->updates)};
  command.add(under("Options", {update, check}));
  command.add(option_table(call->options));
  return running(call, std::move(command));
}

}  // namespace ladle::cli
