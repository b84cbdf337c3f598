#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "cluster/cluster.hpp"
#include "cluster/site.hpp"

namespace ladle::test {

using MakeWork = std::function<std::unique_ptr<cluster::Work>()>;

/// Runs the steps of a cluster in this process. Those of one call run last first, and each gets a
/// Work of its own, so that nothing can pass between them but their messages and files.
class LocalWorkers final : public cluster::Workers {
 public:
  LocalWorkers(MakeWork make_work, FileSystem& system)
      : make_work_(std::move(make_work)), system_(system) {}

  /// With more than one, every step is repeated as if its worker had been lost.
  unsigned runs_of_each_step = 1;
  /// How many steps of each stage were submitted.
  std::map<std::string, size_t> steps;
  size_t longest_message = 0;

  unsigned threads() override { return 3; }

  void submit(std::string_view stage, std::vector<std::string> messages) override {
    steps[std::string(stage)] += messages.size();
    const size_t first = outcomes_.size();
    outcomes_.resize(first + messages.size());
    for (size_t i = messages.size(); i-- > 0;) {
      Outcome& outcome = outcomes_[first + i];
      try {
        for (unsigned run = 0; run < runs_of_each_step; ++run)
          outcome.reply = cluster::run_step(*make_work_(), messages[i], system_);
      } catch (...) {
        outcome.error = std::current_exception();
      }
      longest_message = std::max({longest_message, messages[i].size(), outcome.reply.size()});
    }
  }

  std::vector<std::string> collect(uint64_t first, uint64_t /*end*/) override {
    if (outcomes_[first].error) std::rethrow_exception(outcomes_[first].error);
    return {std::move(outcomes_[first].reply)};
  }

  void stop() override {}

  Report run(const cluster::ClusterOptions& options) {
    return cluster::run_on_cluster(*make_work_(), options, *this, system_);
  }

 private:
  struct Outcome {
    std::string reply;
    std::exception_ptr error;
  };

  MakeWork make_work_;
  FileSystem& system_;
  std::vector<Outcome> outcomes_;
};

}  // namespace ladle::test
