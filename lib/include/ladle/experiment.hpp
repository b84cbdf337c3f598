#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "ladle/export.hpp"
#include "ladle/options.hpp"
#include "ladle/report.hpp"

namespace ladle {

struct ExperimentOptions : InputOptions {
  /// A plain file to measure. Default: three files are made, of fixed, uniform and heavy-tailed
  /// lengths.
  std::filesystem::path input;
  /// The size of each file that is made.
  std::uint64_t data_bytes = std::uint64_t{256} << 20;
  std::optional<std::uint64_t> seed;

  /// The values of m. Default: from 1 to n, two to a decade.
  std::vector<std::uint64_t> counts;
  /// The values of B. Default: `block_size`.
  std::vector<std::uint64_t> block_sizes;
  /// The values of M, for the external sort.
  std::vector<std::uint64_t> memories = {std::uint64_t{1} << 20, std::uint64_t{8} << 20};
};

/// Measures the engine's I/O and time against the theory. Writes tables (.csv), gnuplot scripts
/// (.gp) and, if gnuplot is on the PATH, plots (.svg) into `folder`, which is made if need be. It
/// drops the input from the page cache, and resets the process's record of its peak memory.
LADLE_API Report experiment(const std::filesystem::path& folder, const ExperimentOptions& options);

}  // namespace ladle
