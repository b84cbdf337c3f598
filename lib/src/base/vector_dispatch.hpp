#pragma once

// Calls the version of a kernel that was compiled for the chosen instruction set. Highway's own
// dispatch would link libhwy, which spends milliseconds on calibrating a timer whenever it is
// loaded.

#include <hwy/highway.h>

#include <array>

#include "base/vector_target.hpp"

/// The kernel's versions, in the order of VectorTarget. A version that was not compiled is null.
#define LADLE_KERNELS(kernel)                                                        \
  std::array<decltype(&HWY_STATIC_DISPATCH(kernel)), kVectorTargets> {               \
    &HWY_STATIC_DISPATCH(kernel), HWY_CHOOSE_SSSE3(kernel), HWY_CHOOSE_SSE4(kernel), \
        HWY_CHOOSE_AVX2(kernel), HWY_CHOOSE_AVX3(kernel)                             \
  }

#define LADLE_DISPATCH(kernel)                              \
  ([] {                                                     \
    static constexpr auto kKernels = LADLE_KERNELS(kernel); \
    return kKernels[chosen_vector_target()];                \
  }())
