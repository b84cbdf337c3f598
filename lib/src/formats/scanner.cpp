#include "formats/scanner.hpp"

#include "formats/fixed_size.hpp"
#include "formats/lines.hpp"

namespace ladle {

std::unique_ptr<Scanner> Scanner::create(const Layout& layout) {
  if (layout.record_size > 0) return make_fixed_size_scanner(layout);
  return make_line_scanner(layout);
}

}  // namespace ladle
