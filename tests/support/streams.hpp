#pragma once

#include <functional>

#include "base/sorted_stream.hpp"
#include "base/vector_target.hpp"
#include "support/oracle.hpp"

namespace ladle::test {

inline PositionList drain(PositionStream& stream) {
  PositionList all;
  for (PositionBatch keys = stream.next(); !keys.empty(); keys = stream.next()) {
    all.insert(all.end(), keys.begin(), keys.end());
  }
  return all;
}

/// Runs `test` once for each instruction set that this processor has.
inline void on_each_vector_target(const std::function<void(const std::string&)>& test) {
  for (const std::string& target : vector_targets()) {
    use_vector_target(target);
    test(target);
  }
  use_vector_target(vector_targets().front());
}

}  // namespace ladle::test
