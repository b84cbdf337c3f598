#pragma once

#include "jobs/sample_request.hpp"
#include "ladle/ladle.hpp"
#include "output/record_writer.hpp"
#include "storage/file_system.hpp"

// The public jobs, over a file system of the caller's choice.

namespace ladle {

/// Whether the call must give -n, because no other option says how many records to take. May throw
/// UsageError.
bool needs_count(const SampleOptions& options);

/// If `on_header` is set, it receives the common header, which says how the records were read. The
/// records then bypass the format's writer, and stay as their reader made them.
Report run_sample(const SampleRequest& request, FileSystem& system,
                  const HeaderVisitor& on_header = {});
/// Works like `explain`, for a whole call. Refuses whatever a run would refuse before its scan, and
/// touches no output. `request.outputs` may be empty.
std::string explain_call(const SampleRequest& request);
Report run_split(const Inputs& inputs, const SplitOptions& options, const std::vector<Part>& parts,
                 FileSystem& system);
Report run_split_into_folds(const Inputs& inputs, const SplitOptions& options,
                            const std::vector<Output>& folds, FileSystem& system);
Report run_mix(const std::vector<Source>& sources, const MixOptions& options, const Output& output,
               FileSystem& system, const HeaderVisitor& on_header = {});
Report run_count(const Inputs& inputs, const CountOptions& options, FileSystem& system);
Report run_index(const Inputs& inputs, const InputOptions& options, FileSystem& system);
Report run_update_index(const Inputs& inputs, const InputOptions& options, FileSystem& system);
Report run_check_index(const Inputs& inputs, const InputOptions& options, FileSystem& system);
Report run_positions(uint64_t population, const PositionOptions& options, const Output& output,
                     PositionEncoding encoding, FileSystem& system);

}  // namespace ladle
