#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/units.hpp"

namespace ladle {

/// Reads positions, one to a line, from text that comes in stretches of any size. A position is a
/// decimal number below 2^63. Spaces around it and empty lines are ignored.
class PositionParser {
 public:
  explicit PositionParser(std::function<void(uint64_t)> on_position)
      : on_position_(std::move(on_position)) {}

  /// `add` and `finish` throw InputError for a bad line. The message gives the line number.
  void add(std::string_view text);
  void finish();

 private:
  void parse(std::string_view line);

  std::function<void(uint64_t)> on_position_;
  std::string open_line_;
  uint64_t lines_ = 0;
};

}  // namespace ladle
