#pragma once

#include <optional>

#include "ladle/options.hpp"

// What several selectors ask of the options. Each check throws UsageError, with the reason.

namespace ladle {

/// The number of records that is asked for; empty for a percentage.
inline std::optional<std::uint64_t> plain_number(Count count) {
  // Such a number is the same among any population.
  return count.is_percentage() ? std::nullopt : std::optional(count.of(0));
}

/// The option for which columns are read; null if there is none.
const char* column_option(const SampleOptions& options);

/// For a selector that goes by `fraction`.
void check_fraction(const SampleOptions& options);

/// For a selector that reads columns.
void check_column_reading(const SampleOptions& options, std::size_t mates);

/// For a selector, named by its option, whose positions come from no generator.
void refuse_generator(const SampleOptions& options, std::string_view option);

/// For any job that has these options, whether it probes or not.
void check_probe_options(const InputOptions& input, const ProbeOptions& options);

}  // namespace ladle
