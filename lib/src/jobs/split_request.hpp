#pragma once

#include <memory>
#include <vector>

#include "ladle/ladle.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {

/// The arguments of a split.
struct SplitRequest {
  const Inputs& inputs;
  const SplitOptions& options;
  PartSizes sizes;
  /// One for each part.
  std::vector<Output> outputs;

  static SplitRequest of_parts(const Inputs& inputs, const SplitOptions& options,
                               const std::vector<Part>& parts);
  static SplitRequest of_folds(const Inputs& inputs, const SplitOptions& options,
                               const std::vector<Output>& folds);

  /// Throws UsageError for any error that shows without reading the inputs.
  void check() const;
  Intent intent() const;
  OutputOptions sharding() const { return {options.shard_records, options.shard_bytes}; }

  /// Without pairing, these are the outputs themselves. `mate` counts from 0.
  std::vector<Output> outputs_of(size_t mate) const;

  /// The splitter must not outlive the request.
  std::unique_ptr<Splitter> make_splitter(const Population& population) const;

  /// Completes the report, which has the numbers of records. May make notes, or throw InputError.
  static void review(const Splitter& splitter, const Population& population, Report& report);
};

}  // namespace ladle
