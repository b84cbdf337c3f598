#pragma once

#include "base/units.hpp"

namespace ladle {

/// Some bytes of a file.
struct Extent {
  uint64_t offset = 0;
  uint64_t size = 0;

  uint64_t end() const { return offset + size; }
};

}  // namespace ladle
