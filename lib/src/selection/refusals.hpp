#pragma once

#include <optional>

#include "readers/population.hpp"

// What selectors ask of the options. Each check throws UsageError, with the reason.

namespace ladle {

/// The number of records that is asked for; empty for a percentage.
inline std::optional<std::uint64_t> plain_number(Count count) {
  // Such a number is the same among any population.
  return count.is_percentage() ? std::nullopt : std::optional(count.of(0));
}

/// Which of the options that bear on the choice a selector combines with. It refuses all others, so
/// a new option is refused wherever it has not been thought of.
struct AllowedOptions {
  /// The option that asks for the selector.
  std::string_view option;
  /// Separated by spaces, as `check_allowed_options` spells them.
  std::string_view accepts;
  /// Why no other will do.
  std::string_view reason;
};

/// `mates` is 1 without pairing.
void check_allowed_options(const AllowedOptions& terms, const SampleOptions& options,
                           std::size_t mates);

/// For options that mean nothing without another.
void check_companions(const SampleOptions& options);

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
