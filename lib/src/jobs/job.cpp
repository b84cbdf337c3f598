#include "jobs/job.hpp"

#include <fmt/core.h>
#include <sys/random.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "base/machine.hpp"
#include "base/text.hpp"
#include "jobs/population.hpp"

namespace ladle {

Job::Job(const RunOptions& options, const Inputs& inputs, FileSystem& system)
    : kernel_bytes_before_(kernel_read_bytes()), context_(options, system), inputs_(inputs) {
  if (!options.report_file.empty()) admit(report_file_.emplace(system, options.report_file));
}

uint64_t Job::settle_seed(std::optional<uint64_t> seed) {
  uint64_t value = seed.value_or(0);
  if (!seed && getentropy(&value, sizeof value) != 0) {
    throw_io_error("the system's random source", "read", errno, "give --seed");
  }
  report_.seed = value;
  return value;
}

RecordWriter& Job::open(const Output& output) {
  RecordWriter& writer = *writers_.emplace_back(RecordWriter::create(output, context_));
  if (writer.file() != nullptr) admit(*writer.file());
  return writer;
}

void Job::admit(OutputFile& file) {
  for (const auto& input : inputs_) {
    const auto status = input == "-" ? FileStatus::of(STDIN_FILENO) : FileStatus::of(input);
    if (status && file.overwrites(*status)) {
      throw UsageError(file.name() + " is also an input; write to another file");
    }
  }
  for (const OutputFile* other : files_) {
    if (file.has_same_target(*other)) {
      throw UsageError(file.name() + " is named for two outputs; give each its own file");
    }
  }
  files_.push_back(&file);
}

bool Job::restart() {
  return std::ranges::all_of(writers_, [](const auto& writer) { return writer->restart(); });
}

void Job::record(const PositionPlan& plan, uint64_t population, uint64_t asked_for) {
  report_.records = population;
  report_.sampled = plan.sampled();
  report_.generator = name_of(plan.generator());
  report_.complement = plan.complement();
  report_.external_sort = plan.external_sort();
  if (asked_for > plan.sampled()) {
    context_.note(fmt::format("asked for {}, but there {} only {}; taking all",
                              counted(asked_for, "record"), population == 1 ? "is" : "are",
                              with_commas(population)));
  }
}

void Job::record(const Population& population) {
  report_.io.input_blocks += population.blocks();
  if (report_.io.backend.empty()) report_.io.backend = population.backend();
}

Report Job::finish() {
  for (const auto& writer : writers_) {
    writer->finish();
    if (writer->file() != nullptr) writer->file()->finish();
  }
  const Ledger& ledger = context_.ledger();
  IoReport& io = report_.io;
  io.bound_blocks = std::min(report_.sampled, io.input_blocks);
  io.fetch = {ledger.fetch.total(), ledger.needed_blocks, ledger.backward_seeks};
  io.scan = ledger.scan.total();
  io.index = ledger.index.total();
  io.scratch = ledger.scratch.total();
  io.head = ledger.head.total();
  if (const auto now = kernel_read_bytes(); now && kernel_bytes_before_) {
    io.kernel_read_bytes = *now - *kernel_bytes_before_;
  }
  report_.block_size = context_.block_size();
  report_.peak_memory_bytes = peak_resident_bytes();
  report_.seconds.total = stopwatch_.lap();
  if (report_file_) report_file_->write(to_json(report_) + "\n");
  OutputFile::commit(files_);
  return report_;
}

}  // namespace ladle
