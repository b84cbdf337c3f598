#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

#include "base/units.hpp"

namespace ladle {

/// A tidy CSV table: a row for each observation, each led by the seed and the machine.
class Table {
 public:
  Table(std::string_view columns, uint64_t seed);

  template <class... Cells>
  void add(const Cells&... cells) {
    text_ += prefix_;
    ((text_ += ',', text_ += cell(cells)), ...);
    text_ += '\n';
  }

  const std::string& text() const { return text_; }

 private:
  /// Quoted, and never a formula to a spreadsheet.
  static std::string cell(std::string_view text);
  static std::string cell(double number) { return fmt::format("{:.7g}", number); }
  static std::string cell(uint64_t number) { return std::to_string(number); }

  std::string prefix_;
  std::string text_;
};

}  // namespace ladle
