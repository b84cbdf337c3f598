#include "base/vector_target.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <mutex>

#include "base/text.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

const std::vector<std::int64_t>& available() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::atomic<size_t> current = 0;

}  // namespace

std::vector<std::string> vector_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : available())
    names.push_back(lower_case(hwy::TargetName(target)));
  return names;
}

std::string current_vector_target() {
  return vector_targets()[current];
}

bool has_vectors() {
  return (available()[current] & (HWY_SCALAR | HWY_EMU128)) == 0;
}

bool has_wide_vectors() {
  return available()[current] <= HWY_AVX3;
}

void use_vector_target(std::string_view name) {
  const std::vector<std::string> names = vector_targets();
  const auto found = std::ranges::find(names, lower_case(name));
  if (found == names.end()) {
    throw UsageError(fmt::format("LADLE_VECTOR_TARGET: {} is not one of {}", quote(name),
                                 fmt::join(names, ", ")));
  }
  current = static_cast<size_t>(found - names.begin());
  hwy::DisableTargets(available()[current] - 1);  // Better targets have lower bits.
}

void apply_vector_target_from_environment() {
  static std::once_flag once;
  std::call_once(once, [] {
    const char* name = std::getenv("LADLE_VECTOR_TARGET");
    if (name != nullptr && *name != '\0') use_vector_target(name);
    // Left to the first kernel call, the choice could be made by two threads at once.
    hwy::GetChosenTarget().Update(hwy::SupportedTargets());
  });
}

}  // namespace ladle
