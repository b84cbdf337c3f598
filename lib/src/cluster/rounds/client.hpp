#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "cluster/cluster.hpp"
#include "cluster/run_set.hpp"
#include "cluster/site.hpp"
#include "jobs/job.hpp"

namespace ladle::cluster {

/// What the client has learnt about one source.
struct SourceState {
  /// It has no records, but gets the findings of all tasks.
  Population* population = nullptr;
  /// Null for a count.
  std::unique_ptr<Selector> selector = nullptr;
  std::vector<Task> tasks = {};
  /// The number of its first task among those of all sources.
  uint64_t first_task = 0;

  // After the scan:
  /// The position of each task's first record, followed by the number of records.
  std::vector<uint64_t> firsts = {};
  /// The rows of each task. Empty if the source was only counted.
  std::vector<Run> rows = {};
  /// For each task, how many of its rows were skipped.
  std::vector<uint64_t> skipped = {};
  SourceTotals totals = {};
  /// The sum of the rows' sizes, and of their squares.
  Amount size = 0;
  double squares = 0;

  // After the decision:
  /// For each task, how many records it gives.
  std::vector<uint64_t> chosen = {};
  RunSet labels = {};
  std::optional<PrefixEnd> prefix = {};
  Weights weights = {};
  Yield yield = {};

  Rows rows_of(size_t task) const;
  Rows all_rows() const;
};

/// The process that directs a job. It knows counts and the names of runs, but sees no record.
class Client {
 public:
  Client(Work& work, const ClusterOptions& options, Workers& workers, Job& job);

  Work& work() const { return work_; }
  const ClusterOptions& options() const { return options_; }
  Job& job() const { return job_; }
  Context& context() const { return job_.context(); }
  unsigned threads() const { return threads_; }
  /// For what the client does itself.
  Site& site() { return site_; }

  /// Runs `count` steps, and passes their results to `take` in order. A step is made only shortly
  /// before it runs. `stage` is for the progress report, and must outlive the job. `take` may run
  /// further steps.
  void run(std::string_view stage, size_t count, const std::function<AnyStep(size_t)>& make,
           const std::function<void(size_t, AnyResult)>& take);

  Setting setting;
  std::vector<SourceState> sources;
  /// The size of a task's input, and of the records that a later step gets.
  uint64_t task_bytes = 0;

 private:
  Work& work_;
  const ClusterOptions& options_;
  Workers& workers_;
  Job& job_;
  unsigned threads_;
  uint64_t submitted_ = 0;
  Site site_;
};

/// Steps of one kind that can run side by side.
template <class Step>
class Round {
 public:
  using Result = typename Step::Result;

  void add(std::function<Step()> make, std::function<void(Result)> take) {
    steps_.emplace_back(std::move(make), std::move(take));
  }

  /// See Client::run.
  void run(Client& client, std::string_view stage) {
    client.run(
        stage, steps_.size(), [this](size_t number) { return steps_[number].first(); },
        [this](size_t number, AnyResult result) {
          steps_[number].second(std::get<Result>(std::move(result)));
        });
  }

 private:
  std::vector<std::pair<std::function<Step()>, std::function<void(Result)>>> steps_;
};

template <class Step>
typename Step::Result run_alone(Client& client, std::string_view stage, const Step& step) {
  typename Step::Result result{};
  Round<Step> round;
  round.add([&] { return step; }, [&](typename Step::Result own) { result = std::move(own); });
  round.run(client, stage);
  return result;
}

// The phases of a job, in their order. Each has a file in this folder.

/// Fills in the leads, opens the sources and divides them into tasks.
void survey_sources(Client& client);

/// Counts the records, and stores the values that the selectors need. Returns the runs of the
/// records that are held out.
std::vector<Run> scan_sources(Client& client);

/// Says which records of each source are chosen.
void decide_sources(Client& client);
/// The same for some sources that take the start of one random order together.
void find_prefix(Client& client, std::span<const size_t> sources, const Division::Prefix& prefix);

/// Returns for each output the run of each task that gives it records. Such a run may be empty.
std::vector<std::vector<Run>> emit_sources(Client& client);

/// Merges runs until no word lies in more than `fan_in` of them.
void combine_runs(Client& client, std::span<RunSet* const> sets);

/// The size of the ranges in which a step should read a set of runs.
uint64_t range_bytes_for(const Client& client, const RunSet& runs);

}  // namespace ladle::cluster
