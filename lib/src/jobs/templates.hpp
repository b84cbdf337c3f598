#pragma once

#include <optional>

#include "readers/population.hpp"

// The units of paired alignments in SAM and BAM are templates: all alignments of one read's name.

namespace ladle {

/// Whether a selection of that kept_together would part mates, and the options do not allow it to.
bool parts_mates(const Population& population, const KeptTogether& kept_together);

/// Throws InputError if the selection parts mates, and a scan or an index has shown pairs that the
/// inputs' first alignments did not.
void refuse_late_pairs(const Population& population, const KeptTogether& kept_together);

/// The same call with -k QNAME, if it needs that. Throws InputError if it cannot have it.
std::optional<SampleOptions> with_templates_as_keys(const SampleOptions& options,
                                                    const Population& population);
std::optional<SplitOptions> with_templates_as_keys(const SplitOptions& options,
                                                   const Population& population);

}  // namespace ladle
