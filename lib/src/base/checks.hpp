#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "ladle/options.hpp"

namespace ladle {

/// The refusals and defaults that --allow can lift.
enum class Check {
  pooled_splits,
  raw_table,
  reused_seed,
  empty_keys,
  empty_parts,
  parted_mates,
  stale_outputs
};

/// The name that --allow uses for each Check, in the order of the enum.
constexpr std::array<std::string_view, 7> kCheckWords = {
    "pooled-splits", "raw-table",    "reused-seed",  "empty-keys",
    "empty-parts",   "parted-mates", "stale-outputs"};

inline bool allows(const InputOptions& options, Check check) {
  return std::ranges::count(options.allow, kCheckWords.at(static_cast<size_t>(check))) > 0;
}

}  // namespace ladle
