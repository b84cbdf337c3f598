#pragma once

#include "jobs/job.hpp"
#include "jobs/subjob.hpp"

namespace ladle {

/// Throws UsageError unless these inputs can be mates.
void check_mates(const Inputs& mates, const InputOptions& options);

/// Opens one mate's outputs, which share the buffer memory of `context`.
using OpenOutputs = std::function<std::vector<RecordWriter*>(size_t mate, Context& context)>;

/// Runs `work` on a subjob for each input. The subjobs run concurrently, because one program may be
/// writing to all the inputs. Throws InputError if the inputs turn out not to be mates.
void run_mates(Job& job, const Inputs& inputs, const InputOptions& options, const OpenOutputs& open,
               const std::function<void(size_t mate, Subjob&)>& work);

/// Throws InputError unless two mates have the same number of records. `first` and `other` are
/// their names.
void check_mate_counts(const std::string& first, uint64_t first_records, const std::string& other,
                       uint64_t other_records);

/// The same for the names of their reads. `mates` is the number of all mates.
void check_mate_names(const std::string& first, const MateNames& first_names,
                      const std::string& other, const MateNames& other_names, size_t mates);

void add_pages(const PageReport& pages, std::optional<PageReport>& total);

}  // namespace ladle
