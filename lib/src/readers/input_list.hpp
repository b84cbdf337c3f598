#pragma once

#include "formats/intent.hpp"
#include "ladle/ladle.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Throws UsageError if the options about reading are wrong for these inputs.
void check_input_options(const Inputs& inputs, const InputOptions& options);

/// Checks the options, and returns the files that a job reads: `named` and then those of
/// --files-from, each folder replaced by its data files. A file comes twice only if `named` has it
/// twice. It leaves out the indexes that a pattern such as data/* brings in beside their files. The
/// result is not empty.
Inputs list_inputs(const Inputs& named, const InputOptions& options, const Intent& intent,
                   Context& context);

struct ListedInputs {
  Inputs files;
  /// The same, mate by mate. Empty unless they are paired.
  std::vector<Inputs> of_mates = {};
};

/// As `list_inputs`. If they are `paired`, each of `named` is a mate.
ListedInputs list_mates(const Inputs& named, bool paired, const InputOptions& options,
                        const Intent& intent, Context& context);

}  // namespace ladle
