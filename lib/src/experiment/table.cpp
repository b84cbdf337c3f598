#include "experiment/table.hpp"

#include "base/machine.hpp"
#include "ladle/ladle.hpp"

namespace ladle {

Table::Table(std::string_view columns, uint64_t seed)
    : prefix_(field(seed) + "," + field(machine_description())),
      text_(fmt::format("seed,machine,{}\n", columns)) {}

std::string Table::field(std::string_view text) {
  // Only a file name can start with one of these characters, and after "./" it still names the same
  // file.
  std::string quoted = text.find_first_of("=+-@") == 0 ? "\"./" : "\"";
  for (const char byte : printable(text)) quoted.append(byte == '"' ? 2 : 1, byte);
  return quoted + '"';
}

}  // namespace ladle
