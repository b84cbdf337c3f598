#pragma once

#include <optional>

#include "readers/population.hpp"

// Paired alignments in SAM and BAM are sampled by template. A template is all alignments with the
// same read name.

namespace ladle {

/// Whether a selection that keeps only `kept_together` together would separate mates, although the
/// options do not allow that.
bool separates_mates(const Population& population, const KeptTogether& kept_together);

/// Throws InputError if the selection separates mates, and a scan or an index has revealed paired
/// alignments that the start of the inputs did not show.
void refuse_late_pairs(const Population& population, const KeptTogether& kept_together);

/// Returns the options with -k QNAME added, if that is needed to keep mates together. Throws
/// InputError if it is needed but cannot be combined with the other options.
std::optional<SampleOptions> with_templates_as_keys(const SampleOptions& options,
                                                    const Population& population);
std::optional<SplitOptions> with_templates_as_keys(const SplitOptions& options,
                                                   const Population& population);

}  // namespace ladle
