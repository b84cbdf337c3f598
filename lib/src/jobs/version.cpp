#include "ladle/ladle.hpp"

namespace ladle {

std::string_view version() {
  return LADLE_VERSION;
}

}  // namespace ladle
