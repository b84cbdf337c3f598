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
  /// An uncompressed file to measure. By default three files are generated, whose record lengths
  /// are fixed, uniform and heavy-tailed.
  std::filesystem::path input;
  /// The size of each generated file.
  std::uint64_t data_bytes = std::uint64_t{256} << 20;
  std::optional<std::uint64_t> seed;

  /// The sample sizes m. Default: from 1 to n, with two values for each power of ten.
  std::vector<std::uint64_t> counts;
  /// The block sizes B. Default: `block_size`.
  std::vector<std::uint64_t> block_sizes;
  /// The memory budgets M, for the external sort.
  std::vector<std::uint64_t> memories = {std::uint64_t{1} << 20, std::uint64_t{8} << 20};
};

/// Measures the engine's I/O and time, and compares them with the theory. Writes tables (.csv),
/// gnuplot scripts (.gp) and, if gnuplot is on the PATH, plots (.svg) into `folder`, which is
/// created if needed. As side effects, it drops the input from the page cache and resets the
/// process's peak memory counter.
LADLE_API Report experiment(const std::filesystem::path& folder, const ExperimentOptions& options);

}  // namespace ladle
