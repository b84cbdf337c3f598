#pragma once

#include <span>

#include "base/units.hpp"

namespace ladle {

/// A stream of ascending values, delivered in batches.
template <class Value>
class SortedStream {
 public:
  virtual ~SortedStream() = default;

  /// Returns the next batch, which is valid until the next call. At the end, this and every later
  /// call return an empty batch.
  virtual std::span<const Value> next() = 0;
};

/// Calls `visit` with each value that is left.
template <class Value, class Visit>
void for_each_of(SortedStream<Value>& stream, Visit visit) {
  for (auto batch = stream.next(); !batch.empty(); batch = stream.next()) {
    for (const Value& value : batch) visit(value);
  }
}

using PositionBatch = std::span<const uint64_t>;
using PositionStream = SortedStream<uint64_t>;

}  // namespace ladle
