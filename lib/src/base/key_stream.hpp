#pragma once

#include <span>

#include "base/units.hpp"

namespace ladle {

using Keys = std::span<const uint64_t>;

/// Ascending 64-bit keys, handed on in batches.
class KeyStream {
 public:
  virtual ~KeyStream() = default;

  /// The next batch, valid until the next call. Empty at the end, and from then on.
  virtual Keys next() = 0;
};

}  // namespace ladle
