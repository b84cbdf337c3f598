#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "ladle/error.hpp"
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

inline bool has_filter_options(const InputOptions& options) {
  return !options.where.empty() || options.match || options.extract;
}

/// The name of one of those options, for messages.
inline const char* filter_option(const InputOptions& options) {
  return options.match ? "--match" : (options.extract ? "--extract" : "--where");
}

inline bool allows(const InputOptions& options, Check check) {
  return std::ranges::count(options.allow, kCheckWords.at(static_cast<size_t>(check))) > 0;
}

/// Throws UsageError if both options are given.
inline void refuse_both(bool first, std::string_view first_name, bool second,
                        std::string_view second_name, std::string_view reason) {
  if (!first || !second) return;
  std::string message(first_name);
  throw UsageError(
      message.append(" and ").append(second_name).append(" cannot combine: ").append(reason));
}

/// Like `refuse_both`, for a caller that knows that the first option is given.
inline void refuse_with(std::string_view first_name, bool second, std::string_view second_name,
                        std::string_view reason) {
  refuse_both(true, first_name, second, second_name, reason);
}

}  // namespace ladle
