#pragma once

#include "formats/intent.hpp"
#include "ladle/ladle.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Throws UsageError if the input options are invalid for these inputs.
void check_input_options(const Inputs& inputs, const InputOptions& options);

/// Checks the options, and returns the files that a job reads: first `named`, then the entries of
/// --files-from. Each folder is replaced by its data files. A file appears twice only if `named`
/// has it twice. Indexes that a pattern such as data/* matches along with their data files are left
/// out. The result is never empty.
Inputs list_inputs(const Inputs& named, const InputOptions& options, const Intent& intent,
                   Context& context);

struct ListedInputs {
  Inputs files;
  /// The files of each mate. Empty unless the inputs are paired.
  std::vector<Inputs> of_mates = {};
};

/// Works like `list_inputs`. If `paired` is true, each entry of `named` is one mate.
ListedInputs list_mates(const Inputs& named, bool paired, const InputOptions& options,
                        const Intent& intent, Context& context);

}  // namespace ladle
