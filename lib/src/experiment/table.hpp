#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

#include "base/units.hpp"

namespace ladle {

/// A CSV table with one row for each observation. Each row starts with the seed and the machine.
class Table {
 public:
  Table(std::string_view columns, uint64_t seed);

  template <class... Fields>
  void add(const Fields&... fields) {
    text_ += prefix_;
    ((text_ += ',', text_ += field(fields)), ...);
    text_ += '\n';
  }

  const std::string& text() const { return text_; }

 private:
  /// Quotes `text`, and prevents a spreadsheet from reading it as a formula.
  static std::string field(std::string_view text);
  static std::string field(double number) { return fmt::format("{:.7g}", number); }
  static std::string field(uint64_t number) { return std::to_string(number); }

  std::string prefix_;
  std::string text_;
};

}  // namespace ladle
