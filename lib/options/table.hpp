#pragma once

#include "ladle/options.hpp"
#include "options/option.hpp"

// Every option that the command and Python share, declared once. The command line, the help, the
// man page, the completions and Python's keywords all come from these lists, in their order.
//
// To add an option, give it a member in ladle/options.hpp and an entry in table.cpp. Then build the
// target `python_types`, which rewrites lib/python/ladle/_options.py.

namespace ladle {

/// The options of each job. Their setters write to `options`, which must outlive the list.
OptionList option_table(SampleOptions& options);
OptionList option_table(ShuffleOptions& options);
OptionList option_table(SplitOptions& options);
/// `budget` gets the text of --budget. Pass it to `parse_budget` once the sources are known.
OptionList option_table(MixOptions& options, std::optional<std::string>& budget);
OptionList option_table(Source& source);
OptionList option_table(CountOptions& options);
OptionList option_table(PositionOptions& options);
/// The options that every job with inputs takes. Indexing takes only these.
OptionList option_table(InputOptions& options);
/// The options for files that stay open for lookups. Lookups produce no report.
OptionList lookup_option_table(InputOptions& options);

/// The suffixes of a number of bytes are binary. Those of any other size are decimal.
std::uint64_t parse_budget(std::string_view text, const std::optional<std::string>& size_by);

Option seed_option(std::optional<std::uint64_t>& seed);

}  // namespace ladle
