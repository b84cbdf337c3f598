#pragma once

#include <atomic>
#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"

namespace ladle {

// Which instruction set the vector kernels use. It is one setting for the whole process, and it
// changes the speed only.

/// The baseline is whatever the compiler may assume: NEON on ARM, and usually scalar code on x86.
enum VectorTarget : uint8_t { kBaseline, kSsse3, kSse4, kAvx2, kAvx512, kVectorTargets };

/// The targets that this build has and this processor runs, best first: "avx3", "avx2" and so on.
std::vector<std::string> vector_targets();
std::string current_vector_target();

/// Uses `name` from now on. Throws UsageError if it is not among `vector_targets()`.
void use_vector_target(std::string_view name);

/// Applies $LADLE_VECTOR_TARGET, the first time that it is called.
void apply_vector_target_from_environment();

/// Do not read this directly: call `chosen_vector_target`.
extern std::atomic<VectorTarget> vector_target_in_use;

inline VectorTarget chosen_vector_target() {
  return vector_target_in_use.load(std::memory_order_relaxed);
}

}  // namespace ladle
