#pragma once

#include "jobs/job.hpp"
#include "jobs/sample_request.hpp"
#include "jobs/subjob.hpp"

namespace ladle {

/// Runs `work` on a subjob for each input, side by side, because one program may be feeding them
/// all. Throws InputError unless they turn out to be mates.
void run_mates(Job& job, const SampleRequest& request, const std::function<void(Subjob&)>& work);

/// Throws InputError unless two mates, so named, have equal numbers of records.
void check_mate_counts(const std::string& first, uint64_t first_records, const std::string& other,
                       uint64_t other_records);

}  // namespace ladle
