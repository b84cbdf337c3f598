#pragma once

#include <deque>
#include <functional>

#include "experiment/dataset.hpp"
#include "experiment/figure.hpp"
#include "experiment/table.hpp"

namespace ladle {

struct Finding {
  Table table;
  Figure figure;
};

struct Sweep {
  const ExperimentOptions& options;
  uint64_t seed;
  Context& context;
  /// Receives the proportion of the sweep that is done.
  std::function<void(double)> progress;

  /// The values of m, up to `limit`.
  std::vector<uint64_t> counts(uint64_t limit) const;
  std::vector<uint64_t> block_sizes() const;
};

/// Blocks fetched against m, with min(m, n/B) and their exact expectation.
Finding sweep_blocks(const Sweep& sweep, const std::deque<Dataset>& datasets);
/// The sorted forward pass against fetching in draw order, and against a scan.
Finding sweep_orders(const Sweep& sweep, const Dataset& dataset);
/// The offset of each read against its time, for the same three orders.
Finding sweep_passes(const Sweep& sweep, const Dataset& dataset);
/// Time, memory, random words and rounds for every generator.
Finding sweep_generators(const Sweep& sweep);
/// Scratch I/O as m crosses M.
Finding sweep_scratch(const Sweep& sweep);

inline Output discard() {
  return Output::Bytes{[](std::string_view /*bytes*/) {}};
}

inline double ratio(uint64_t part, uint64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace ladle
