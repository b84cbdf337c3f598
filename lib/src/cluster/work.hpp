#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "jobs/mix_request.hpp"
#include "jobs/sample_request.hpp"
#include "jobs/split_request.hpp"
#include "readers/input_list.hpp"
#include "selection/selector.hpp"
#include "storage/store.hpp"

namespace ladle::cluster {

/// A population of the job: its only one, a mate, or a source of a mix.
struct WorkSource {
  const InputOptions* options;
  Intent intent;
  uint64_t seed = 0;
};

/// One of the job's outputs.
struct WorkOutput {
  enum class Role {
    /// The sample, or a part of a split.
    chosen,
    rest,
    holdout,
    positions,
  };

  Location name;
  Role role = Role::chosen;
  /// The source whose records it gets. Empty if it gets those of all.
  std::optional<size_t> source = {};
  OutputOptions sharding = {};

  bool takes_from(size_t number) const { return source.value_or(number) == number; }
};

/// What one source has given to the outputs.
struct Yield {
  /// The numbers of records, and what the selector has reported.
  Report report;
  uint64_t held_out = 0;
};

/// A count, a sample, a split or a mix, as far as a cluster needs to know it. The client and every
/// step make an equal Work from the same arguments, which must outlive it.
class Work {
 public:
  /// These throw UsageError. The options must have a seed.
  static std::unique_ptr<Work> of_count(const Inputs& inputs, const CountOptions& options);
  static std::unique_ptr<Work> of_sample(const SampleRequest& request);
  static std::unique_ptr<Work> of_split(const SplitRequest& request);
  static std::unique_ptr<Work> of_mix(const std::vector<Source>& sources, const MixOptions& options,
                                      const Output& output);

  virtual ~Work() = default;

  /// Lists the files of each source.
  virtual ListedInputs list(Context& context) const = 0;

  /// Returns null if the job chooses no records. Throws for any problem that the heads of the
  /// inputs show. The selector must not outlive this object.
  virtual std::unique_ptr<Selector> make_selector(size_t source, Population& population) = 0;

  /// Does nothing unless the job has a holdout. See Population::hold_out.
  virtual void hold_out(size_t /*source*/, Population& /*population*/,
                        const std::function<void(const Record&)>& /*receive*/) const {}

  /// Adds a source to the job's report. May make notes, or throw InputError. Of several mates, only
  /// the first is concluded.
  virtual void conclude(size_t source, const Selector* selector, const Population& population,
                        Yield yield, Report& report) const = 0;

  /// The numbers of the outputs that get that source's records in that role, in order.
  std::vector<size_t> outputs_of(size_t source, WorkOutput::Role role) const;

  /// Whether the job is a sample with {} in its name but no size for shards. Each task then gives
  /// one numbered file.
  bool writes_a_part_per_task() const;

  bool adds_weights() const;
  /// The groups that the report begins its list with. Nothing if it lists no groups.
  std::optional<GroupListing> first_listing() const;

  /// The options for the context of one process. Its own scratch files stay on its machine.
  InputOptions own_options() const;

  /// The options of the job as a whole.
  const InputOptions* options = nullptr;
  /// Null unless the job is a sample.
  const SampleOptions* sample = nullptr;
  std::vector<WorkSource> sources;
  std::vector<WorkOutput> outputs;
  std::optional<uint64_t> seed;
  /// Whether the sources are mates, which all give the records at the same positions.
  bool are_mates = false;
  bool shuffles = false;
  bool has_folds = false;
};

}  // namespace ladle::cluster
