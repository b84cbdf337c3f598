#pragma once

#include <cstdio>
#include <cstdlib>

namespace ladle {

#ifdef LADLE_CHECK_INVARIANTS
inline constexpr bool kChecksInvariants = true;
#else
inline constexpr bool kChecksInvariants = false;
#endif

[[noreturn]] inline void fail_invariant(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, condition);
  std::abort();
}

}  // namespace ladle

/// States something that only a bug in ladle could make false. Bad input must throw instead.
/// Every build compiles the condition, but only the sanitizer builds evaluate it.
#define LADLE_ASSERT(condition)               \
  (!::ladle::kChecksInvariants || (condition) \
       ? void()                               \
       : ::ladle::fail_invariant(#condition, __FILE__, __LINE__))
