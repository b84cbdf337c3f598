#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// A record is an element of the array. The input's header must hold the opening bracket.
std::unique_ptr<Scanner> make_element_scanner(const Layout& layout);

/// Appends a JSON value without its line ends, and without the spaces around them.
void append_as_one_line(std::string_view value, std::string& out);

}  // namespace ladle
