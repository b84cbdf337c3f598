#pragma once

#include <optional>

#include "readers/population.hpp"

// Checks of the options, for use by selectors. Each check throws UsageError with the reason.

namespace ladle {

/// Returns the number of records that `count` asks for, or nothing if it is a percentage.
inline std::optional<std::uint64_t> plain_number(Count count) {
  // A plain number does not depend on the size of the population.
  return count.is_percentage() ? std::nullopt : std::optional(count.of(0));
}

/// Lists the selection options that a selector can be combined with. The selector refuses all
/// others, so a new option is refused until a selector lists it.
struct AllowedOptions {
  /// The option that activates the selector.
  std::string_view option;
  /// The allowed options, separated by spaces and spelled as in `check_allowed_options`.
  std::string_view accepts;
  /// Why other options are refused, for the error message.
  std::string_view reason;
};

/// `mates` is 1 without pairing.
void check_allowed_options(const AllowedOptions& allowed, const SampleOptions& options,
                           std::size_t mates);

/// Refuses an option that is given without the option that it depends on.
void check_companions(const SampleOptions& options);

/// Returns the name of the option that makes the job read columns, or null if there is none.
const char* column_option(const SampleOptions& options);

/// Each column of --bins must be one of `groups`.
void check_bins(const InputOptions& options, const Columns& groups);
/// Checks --where and --match. `mates` is 1 without pairing.
void check_filter(const InputOptions& options, size_t mates);

/// Checks the options for a selector that uses `fraction`.
void check_fraction(const SampleOptions& options);

/// Checks the options for a selector that reads columns.
void check_column_reading(const SampleOptions& options, std::size_t mates);

/// Refuses --generator, for a selector that uses no generator. `option` names the selector.
void refuse_generator(const SampleOptions& options, std::string_view option);

/// Checks the probe options. Every job that has these options calls this, even if it does not
/// probe.
void check_probe_options(const InputOptions& input, const ProbeOptions& options);

}  // namespace ladle
