#pragma once

#include <sstream>

#include "support/fixture.hpp"

namespace ladle::test {

/// The first number of each line that starts with a digit.
inline PositionList ids_in(const std::string& text) {
  PositionList ids;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (!line.empty() && line[0] >= '0' && line[0] <= '9') ids.push_back(std::stoull(line));
  }
  return ids;
}

/// A table of `rows` rows with the columns id, weight and group.
inline std::string table_of(size_t rows, const std::function<std::string(size_t)>& weight,
                            const std::function<std::string(size_t)>& group) {
  std::string text = "id,weight,group\n";
  for (size_t i = 0; i < rows; ++i)
    text += std::to_string(i) + "," + weight(i) + "," + group(i) + "\n";
  return text;
}

inline std::string table_of(const Records& weights, const std::string& groups) {
  return table_of(
      weights.size(), [&](size_t i) { return weights[i]; },
      [&](size_t i) { return groups.substr(i, 1); });
}

/// For tests that run thousands of tiny jobs.
class TableFixture : public Fixture {
 protected:
  TableFixture() {
    options.memory = kMiB;
    options.threads = 1;
    options.io = IoBackend::pread;
    options.on_note = nullptr;
  }
};

}  // namespace ladle::test
