#pragma once

#include <string>
#include <string_view>
#include <vector>

// Which instruction set the vector kernels use. It is one setting for the whole process, and it
// changes the speed only.

namespace ladle {

/// The targets that this build has and this processor runs, best first: "avx3", "avx2" and so on.
std::vector<std::string> vector_targets();

std::string current_vector_target();

/// False if that is scalar code.
bool has_vectors();

/// Whether that is AVX-512, on which Highway's sort is at its best.
bool has_wide_vectors();

/// Uses `name` from now on. Throws UsageError if it is not among `vector_targets()`.
void use_vector_target(std::string_view name);

/// Applies $LADLE_VECTOR_TARGET, the first time that it is called.
void apply_vector_target_from_environment();

}  // namespace ladle
