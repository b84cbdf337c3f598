#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cluster/work.hpp"

namespace ladle::cluster {

/// The processes that run a job's steps, as the client sees them. Each passes a message to
/// `run_step`, and may do that more than once.
class Workers {
 public:
  virtual ~Workers() = default;

  /// How many steps can run at a time.
  virtual unsigned threads() = 0;

  /// Queues the steps. They are numbered on from those of earlier calls, beginning with 0.
  virtual void submit(std::string_view stage, std::vector<std::string> steps) = 0;

  /// Returns the replies of the steps from `first` up to `end` that have ended, as far as they
  /// follow each other. Throws if the first of them has failed. It waits briefly for a reply, and
  /// may return none.
  virtual std::vector<std::string> collect(uint64_t first, uint64_t end) = 0;

  /// Cancels all steps, and waits until none is running.
  virtual void stop() = 0;

  /// What the kernel has read for all processes of the job so far, if it says.
  virtual std::optional<uint64_t> kernel_read_bytes() { return std::nullopt; }
};

struct ClusterOptions {
  /// The stored bytes of input for each task.
  std::optional<uint64_t> task_bytes = {};
  /// The most runs that one step merges.
  size_t fan_in = 128;
};

/// Does a job on a cluster, with the result that it has on one machine: see docs/cluster.md.
Report run_on_cluster(Work& work, const ClusterOptions& options, Workers& workers,
                      FileSystem& system);

}  // namespace ladle::cluster
