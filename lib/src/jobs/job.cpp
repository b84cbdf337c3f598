#include "jobs/job.hpp"

#include <sys/random.h>
#include <unistd.h>

#include <cerrno>

#include "formats/sniff.hpp"

namespace ladle {

Intent intent_to_write(const std::vector<Output>& outputs, NamedColumns columns) {
  Intent intent{.gives_records = true, .columns = columns};
  if (!outputs.empty()) intent.output_suffix = content_suffix(path_of(outputs[0]));
  return intent;
}

Job::Job(const InputOptions& options, const Inputs& named, FileSystem& system, Intent intent,
         bool paired)
    : context_(options, system),
      trace_(!options.trace.empty(), context_),
      intent_(std::move(intent)),
      inputs_(list_mates(named, paired, options, intent_, context_)),
      outputs_(inputs_.files, options) {
  open_reports(options);
}

Job::Job(const InputOptions& options, FileSystem& system,
         const std::function<ListedInputs(Context&)>& list)
    : context_(options, system),
      trace_(!options.trace.empty(), context_),
      inputs_(list(context_)),
      outputs_(inputs_.files, options) {
  open_reports(options);
}

Job::Job(const RunOptions& options, FileSystem& system)
    : context_(options, system), trace_(!options.trace.empty(), context_) {
  open_reports(options);
}

void Job::open_reports(const RunOptions& options) {
  outputs_.open_reports(options, context_);
  trace_.attach(outputs_.trace_file());
}

uint64_t Job::settle_seed(std::optional<uint64_t> seed) {
  uint64_t value = seed.value_or(0);
  if (!seed && getentropy(&value, sizeof value) != 0) {
    throw_io_error("the system's random source", "read", errno, "give --seed");
  }
  report_.seed = value;
  return value;
}

Report Job::finish() {
  outputs_.finish();  // Called first, so that the total time includes the sync.
  const Ledger& ledger = context_.ledger();
  IoReport& io = report_.io;
  io.fetch = {ledger.fetch.total(), ledger.needed_blocks, ledger.backward_seeks};
  if (io.fetch.requests > 0 && io.backend.empty()) io.backend = context_.backend_name();
  io.scan = ledger.scan.total();
  io.index = ledger.index.total();
  io.scratch = ledger.scratch.total();
  io.head = ledger.head.total();
  io.read_blocks = io.fetch.blocks + io.scan.blocks + io.index.blocks + io.head.blocks;
  io.decoded_bytes = ledger.decoded_bytes;
  if (const RemoteMeter& remote = ledger.remote; remote.requests > 0) {
    io.remote = {remote.requests, remote.bytes, remote.retries, remote.sent_bytes};
  }
  if (const auto now = kernel_read_bytes(); now && kernel_bytes_before_ && !io.kernel_read_bytes) {
    io.kernel_read_bytes = *now - *kernel_bytes_before_;
  }
  report_.block_size = context_.block_size();
  report_.peak_memory_bytes = std::max(report_.peak_memory_bytes, peak_resident_bytes());
  report_.seconds.total = stopwatch_.lap();
  trace_.finish();
  outputs_.commit(report_, context_);
  return report_;
}

}  // namespace ladle
