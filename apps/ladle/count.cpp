#include "common_options.hpp"

namespace ladle::cli {
namespace {

void refuse_stdout_among(const Inputs& inputs) {
  std::error_code unknown;
  if (!std::filesystem::is_regular_file("/dev/stdout", unknown)) return;
  for (const auto& input : inputs) {
    if (std::filesystem::equivalent(input == "-" ? "/dev/stdin" : input, "/dev/stdout", unknown)) {
      throw UsageError("standard output is also an input; write to another file");
    }
  }
}

struct CountCall {
  Inputs inputs;
  CountOptions options;
  Console console;

  void run() {
    refuse_stdout_among(inputs);
    console.attach(options);
    const Report report = count(inputs, options);
    console.finish(report);
    print(std::to_string(report.matched.value_or(report.records)) + "\n");
  }
};

}  // namespace

Command count_command() {
  Command command{"count", "Print the number of records",
                  "  ladle count big.txt\n"
                  "  ladle count --probe huge.txt\n"
                  "  ladle count --save-index big.txt\n",
                  "--probe --save-index --format --memory"};
  const auto call = std::make_shared<CountCall>();
  command.add(option_table(call->options));
  return running(call, std::move(command));
}

}  // namespace ladle::cli
