#include "formats/registry.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ladle/ladle.hpp"

namespace ladle {

std::vector<std::string_view> format_names() {
  return {"auto", "lines", "csv", "tsv", "jsonl", "fastq", "fasta"};
}

Format parse_format(std::string_view name) {
  const std::vector<std::string_view> names = format_names();
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    throw UsageError(fmt::format("'{}' is not one of {}", printable(name), fmt::join(names, ", ")));
  }
  return static_cast<Format>(found - names.begin());
}

}  // namespace ladle
