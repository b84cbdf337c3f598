#pragma once

#include <functional>
#include <vector>

#include "readers/input_list.hpp"
#include "selection/groups/ranking.hpp"

namespace ladle {

/// Takes the start of a random order of one source, in a single pass.
class SourceSelector final : public Selector {
 public:
  explicit SourceSelector(RankingRequest request) : request_(std::move(request)) {}

  const RankingResult& result() const { return result_; }

  Traits traits() const override { return {.columns = request_.columns}; }
  Needs needs() const override { return {.reading = Needs::Reading::columns}; }
  bool choose(const SelectionContext& selection) override;
  Division division() const override;

 private:
  RankingRequest request_;
  mutable RankingResult result_;
};

/// The arguments of a mix, and what follows from them for each source.
class MixRequest {
 public:
  /// Throws UsageError. The options must outlive the request.
  MixRequest(const std::vector<Source>& sources, const MixOptions& options, const Output& output);

  const MixOptions& options() const { return options_; }
  /// The options of the job as a whole, in the form that a Job takes.
  const InputOptions& job_options() const { return job_options_; }
  const std::vector<Source>& sources() const { return sources_; }
  /// The output, followed by that of the holdout if there is one.
  const std::vector<Output>& outputs() const { return outputs_; }
  OutputOptions sharding() const { return {options_.shard_records, options_.shard_bytes}; }

  Intent intent_of(size_t source) const;
  ListedInputs list_sources(Context& context) const;
  SourceSelector selector_for(size_t source) const;
  static uint64_t seed_of(size_t source, uint64_t seed) {
    return Words{seed, Purpose::source_seeds}[source];
  }

  /// Throws for any problem that the heads of a source's inputs show.
  void check_source(size_t source, Population& population) const;
  /// Does nothing unless the mix has a holdout. See Population::hold_out.
  void hold_out(size_t source, Population& population, uint64_t seed,
                std::function<void(const Record&)> receive) const;

  /// Adds a source that has been sampled to `total`. `report` has its numbers of records. Throws
  /// InputError if the source could not give its share.
  void add_to_report(size_t source, const Population& population, const RankingResult& result,
                     uint64_t held_out, Report report, Report& total) const;

 private:
  void refuse_shortfall(size_t number, const RankingResult& result) const;
  void review_source(const SourceReport& source, const Population& population) const;

  const MixOptions& options_;
  std::vector<Count> amounts_;
  std::vector<Source> sources_;
  InputOptions job_options_;
  std::vector<Output> outputs_;
};

}  // namespace ladle
