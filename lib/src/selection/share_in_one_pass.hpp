#pragma once

#include "positions/share_candidates.hpp"
#include "selection/selector.hpp"

namespace ladle {

/// Takes the uniform sample of a percentage without knowing the number of records. One pass keeps
/// the candidates, which hold the sample almost surely. If they do not, or if they find no room, a
/// second pass reads the sample. If the input cannot be read again, that is an InputError.
void choose_share_in_one_pass(const SelectionContext& selection, Count share, Generator generator,
                              double margin = ShareCandidates::kMargin);

}  // namespace ladle
