#include "jobs/job.hpp"

#include <fmt/core.h>
#include <sys/random.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "base/machine.hpp"
#include "base/text.hpp"
#include "index/index_location.hpp"

namespace ladle {

Job::Job(const InputOptions& options, const Inputs& inputs, FileSystem& system)
    : Job(options, inputs, options.index_file, system) {}

Job::Job(const RunOptions& options, FileSystem& system) : Job(options, {}, {}, system) {}

Job::Job(const RunOptions& options, std::span<const std::filesystem::path> inputs,
         std::filesystem::path index, FileSystem& system)
    : kernel_bytes_before_(kernel_read_bytes()),
      context_(options, system),
      inputs_(inputs),
      index_(std::move(index)) {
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

RecordWriter& Job::open(const Output& output, Context& context, size_t siblings) {
  RecordWriter& writer = *writers_.emplace_back(RecordWriter::create(output, context, siblings));
  if (writer.file() != nullptr) admit(*writer.file());
  return writer;
}

void Job::admit(OutputFile& file) {
  for (const auto& path : inputs_) {
    const auto status = path == "-" ? FileStatus::of(STDIN_FILENO) : FileStatus::of(path);
    if (status && file.overwrites(*status)) {
      throw UsageError(file.name() + " is also an input; write to another file");
    }
  }
  std::error_code ignored;
  if (file.target().extension() == kIndexSuffix ||
      (!index_.empty() && file.target() == std::filesystem::weakly_canonical(
                                               std::filesystem::absolute(index_), ignored))) {
    throw UsageError(file.name() + " is the name of an index; write to another file");
  }
  for (const OutputFile* other : files_) {
    if (file.has_same_target(*other)) {
      throw UsageError(file.name() + " is named for two outputs; give each its own file");
    }
  }
  files_.push_back(&file);
}

void Job::adopt(const Report& subjob) {
  const std::optional<uint64_t> seed = report_.seed;
  report_ = subjob;
  report_.seed = seed;
}

void Job::note_if_short_of(Count count, std::string_view which) {
  const uint64_t asked_for = count.of(report_.records);
  if (asked_for <= report_.sampled) return;
  context_.note(fmt::format("asked for {}, but there {} only {}{}{}", counted(asked_for, "record"),
                            report_.sampled == 1 ? "is" : "are", with_commas(report_.sampled),
                            which, report_.sampled > 0 ? "; taking all" : ""));
}

Report Job::finish() {
  for (OutputFile* file : files_) {
    if (!report_file_ || file != &*report_file_) file->finish();  // So that the time includes it.
  }
  const Ledger& ledger = context_.ledger();
  IoReport& io = report_.io;
  io.fetch = {ledger.fetch.total(), ledger.needed_blocks, ledger.backward_seeks};
  if (io.fetch.requests > 0) io.backend = context_.backend_name();
  io.scan = ledger.scan.total();
  io.index = ledger.index.total();
  io.scratch = ledger.scratch.total();
  io.head = ledger.head.total();
  io.decoded_bytes = ledger.decoded_bytes;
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
