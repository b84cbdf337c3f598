#include <optional>
#include <sstream>
#include <vector>

#include "fuzz/targets.hpp"
#include "ladle/error.hpp"
#include "selection/listed/position_parser.hpp"

namespace ladle::fuzz {
namespace {

using Parsed = std::optional<std::vector<uint64_t>>;

Parsed parse(std::string_view text, size_t step) {
  std::vector<uint64_t> positions;
  PositionParser parser([&](uint64_t position) { positions.push_back(position); });
  try {
    for (size_t at = 0; at < text.size(); at += step) parser.add(text.substr(at, step));
    parser.finish();
  } catch (const InputError&) {
    return std::nullopt;
  }
  return positions;
}

}  // namespace

void positions(std::string_view input) {
  const size_t step = 1 + take_choice(input, 9);
  const Parsed whole = parse(input, input.size());
  require(parse(input, step) == whole, "the stretches changed the result");
  if (!whole) return;
  std::istringstream words{std::string(input)};
  std::vector<uint64_t> expected;
  for (uint64_t position = 0; words >> position;) expected.push_back(position);
  require(words.eof() && whole == expected, "the standard library reads other numbers");
}

}  // namespace ladle::fuzz
