#include "base/vector_target.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>

#include "base/text.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

constexpr std::array<std::int64_t, kVectorTargets> kHighwayTargets = {HWY_STATIC_TARGET, HWY_SSSE3,
                                                                      HWY_SSE4, HWY_AVX2, HWY_AVX3};

/// Each target needs all the features of the targets below it. The compiler's checks also test that
/// the operating system supports a feature.
VectorTarget best_of_processor() {
#if HWY_ARCH_X86
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("ssse3")) return kBaseline;
  if (!__builtin_cpu_supports("sse4.2") || !__builtin_cpu_supports("pclmul") ||
      !__builtin_cpu_supports("aes")) {
    return kSsse3;
  }
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
      !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("fma")) {
    return kSse4;
  }
  if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512vl") ||
      !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512bw")) {
    return kAvx2;
  }
  return kAvx512;
#else
  return kBaseline;
#endif
}

std::vector<VectorTarget> available() {
  std::vector<VectorTarget> targets;
  for (uint8_t target = best_of_processor(); target > kBaseline; --target) {
    const std::int64_t highway = kHighwayTargets[target];
    if ((HWY_TARGETS & highway) != 0 && highway < HWY_STATIC_TARGET) {  // Lower is better.
      targets.push_back(static_cast<VectorTarget>(target));
    }
  }
  targets.push_back(kBaseline);
  return targets;
}

std::string name_of(VectorTarget target) {
  return lower_case(hwy::TargetName(kHighwayTargets[target]));
}

}  // namespace

// Until it is initialised, this variable is 0, which is the baseline. So it is safe to call a
// kernel even earlier.
std::atomic<VectorTarget> vector_target_in_use = available().front();

std::vector<std::string> vector_targets() {
  std::vector<std::string> names;
  for (const VectorTarget target : available()) names.push_back(name_of(target));
  return names;
}

std::string current_vector_target() {
  return name_of(chosen_vector_target());
}

void use_vector_target(std::string_view name) {
  const std::vector<std::string> names = vector_targets();
  const auto found = std::ranges::find(names, lower_case(name));
  if (found == names.end()) {
    throw UsageError(fmt::format("LADLE_VECTOR_TARGET: {} is not one of {}", quote(name),
                                 fmt::join(names, ", ")));
  }
  vector_target_in_use = available()[static_cast<size_t>(found - names.begin())];
}

void apply_vector_target_from_environment() {
  static std::once_flag once;
  std::call_once(once, [] {
    const char* name = std::getenv("LADLE_VECTOR_TARGET");
    if (name != nullptr && *name != '\0') use_vector_target(name);
  });
}

}  // namespace ladle
