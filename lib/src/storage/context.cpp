#include "storage/context.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstdlib>

#include "base/machine.hpp"
#include "base/text.hpp"
#include "base/vector_target.hpp"
#include "ladle/ladle.hpp"
#include "storage/remote/session.hpp"

namespace ladle {
namespace {

constexpr uint64_t kMinMemory = kMiB;
constexpr uint64_t kMinBlockSize = 64;
constexpr uint64_t kMaxBlockSize = 64 * kMiB;
constexpr unsigned kMaxThreads = 256;

uint64_t memory_of(const RunOptions& options) {
  if (!options.memory) return std::clamp<uint64_t>(allowed_memory() / 4, kMinMemory, kGiB);
  if (*options.memory < kMinMemory) {
    throw UsageError(fmt::format("--memory {} is too little; give 1M or more", *options.memory));
  }
  return *options.memory;
}

unsigned threads_of(const RunOptions& options) {
  if (options.threads == 0U) throw UsageError("--threads must be 1 or more");
  return std::min(options.threads ? *options.threads : allowed_cores(), kMaxThreads);
}

void check_block_size(uint64_t size, uint64_t memory) {
  if (!std::has_single_bit(size) || size < kMinBlockSize || size > kMaxBlockSize) {
    throw UsageError(fmt::format("--block-size {} is not a power of two from 64 to 64M", size));
  }
  if (size > std::max<uint64_t>(kMiB, budget::kLargestBlock.of(memory))) {
    throw UsageError(fmt::format("blocks of {} need --memory {}M or more", readable_size(size),
                                 budget::kLargestBlock.mebibytes_for(size)));
  }
}

}  // namespace

const Aside*& Aside::of_this_thread() {
  thread_local const Aside* aside = nullptr;
  return aside;
}

Context::Context(const RunOptions& options, FileSystem& system)
    : options_(options),
      system_(system),
      memory_(memory_of(options)),
      threads_(threads_of(options)),
      common_(std::make_shared<Common>(options.block_size)) {
  check_block_size(options.block_size, memory_);
  apply_vector_target_from_environment();
}

Context::Context(Context& whole, unsigned parts)
    : options_(whole.options_),
      system_(whole.system_),
      parts_(whole.parts_ * parts),
      memory_(whole.memory_ / parts),
      stage_allowance_(whole.stage_allowance_ / parts),
      threads_(static_cast<unsigned>(divide_up(whole.threads_, parts))),
      common_(whole.common_) {}

Context::Context(Context& whole, unsigned parts, uint64_t decoder_memory, Aside& aside)
    : Context(whole, parts) {
  threads_ = std::max(whole.threads_ / parts, 1U);
  aside_ = &aside;
  aside_decoder_memory_ = decoder_memory;
}

uint64_t Context::mebibytes_for(MemoryShare share, uint64_t bytes) const {
  const uint64_t mebibytes = share.mebibytes_for(bytes) * parts_;
  if (!common_->has_remote_share) return mebibytes;
  constexpr MemoryShare kRest{budget::kRemote.whole - budget::kRemote.parts, budget::kRemote.whole};
  return kRest.mebibytes_for(mebibytes * kMiB);
}

uint64_t Context::codec_memory() const {
  return memory(budget::kCodecs) + codec_allowance();
}

uint64_t Context::codec_allowance() const {
  return std::min(budget::kCodecAllowance, part_of(budget::kMatesCodecAllowance));
}

uint64_t Context::reserved_by_mates() const {
  return parts_ > 1 ? part_of(common_->encoder_bytes) : 0;
}

uint64_t Context::window_memory() const {
  return codec_memory() - std::min(codec_memory(), reserved_by_mates());
}

uint64_t Context::mebibytes_for_window(uint64_t bytes) const {
  return mebibytes_for(budget::kCodecs, bytes + reserved_by_mates() - codec_allowance());
}

uint64_t Context::decoding_memory() const {
  if (is_aside()) return aside_decoder_memory_;
  const uint64_t all = memory(budget::kCodecs) + budget::kDecodingAheadAllowance / parts_;
  return budget::kDecodingAhead.of(all - std::min<uint64_t>(all, common_->encoder_bytes / parts_));
}

unsigned Context::affordable_threads(unsigned wanted, size_t bytes_per_thread) const {
  const uint64_t room = memory(budget::kStageBuffers) + stage_allowance_;
  return static_cast<unsigned>(std::clamp<uint64_t>(room / bytes_per_thread, 1, wanted));
}

BatchReader& Context::batch_reader(IoBackend backend) {
  const std::lock_guard lock(common_->batch_reader_mutex);
  if (!common_->batch_reader) common_->batch_reader = BatchReader::create(backend, system_, pool());
  return *common_->batch_reader;
}

std::string_view Context::backend_name() const {
  const std::lock_guard lock(common_->batch_reader_mutex);
  return common_->batch_reader ? common_->batch_reader->name() : "pread";
}

void Context::prepare_for_urls(const InputOptions& options) {
  if (connections() > 0) return;
  memory_for_urls_ = memory(budget::kRemote);
  memory_ -= memory_for_urls_;
  common_->has_remote_share = true;
  start_session(options, memory_for_urls_);
}

remote::Session& Context::remote_session(const InputOptions& options) {
  return start_session(options, 0);
}

remote::Session& Context::start_session(const InputOptions& options, uint64_t memory) {
  const std::lock_guard lock(common_->remote_mutex);
  if (!common_->remote) {
    common_->remote = std::make_shared<remote::Session>(options, memory, pool(), ledger().remote);
    common_->connections = common_->remote->client().link().connections;
  }
  return *common_->remote;
}

void Context::prepare_for_fork() {
  if (common_->remote) common_->remote->client().disconnect();
  common_->batch_reader.reset();
  common_->pool.retire_threads();
}

File Context::create_scratch() const {
  const auto folder = options_.temp_dir.empty() ? default_temp_dir() : options_.temp_dir;
  const std::string name = "scratch file in " + printable(folder.native());
  const std::string advice = "choose another folder with --temp-dir, or raise --memory";
  int descriptor =
      retrying([&] { return system_.open(folder.c_str(), O_TMPFILE | O_RDWR | O_EXCL, 0600); });
  if (descriptor < 0 && (errno == EOPNOTSUPP || errno == EISDIR)) {
    std::string path = folder / "ladle-XXXXXX";
    descriptor = mkostemp(path.data(), O_CLOEXEC);
    if (descriptor >= 0) unlink(path.c_str());
  }
  if (descriptor < 0) {
    throw_io_error(name, "create", errno,
                   errno == EMFILE ? "raise ulimit -n, or --memory" : advice);
  }
  return {system_, descriptor, name, advice};
}

void Context::require_scratch(double bytes) const {
  const File scratch = create_scratch();
  const std::optional<uint64_t> free = scratch.free_space();
  if (!free || bytes <= static_cast<double>(*free)) return;
  const std::string needed = readable_size(static_cast<uint64_t>(std::min(bytes, 0x1p63)));
  throw_io_error(scratch.name(),
                 fmt::format("hold {} or more where {} is free", needed, readable_size(*free)),
                 ENOSPC, "choose another folder with --temp-dir");
}

void Context::note(const std::string& text) {
  note_once(text, text);
}

void Context::note_about(const std::string& name, const std::string& text) {
  note_once(text, name + ": " + text);
}

void Context::note_once(const std::string& topic, const std::string& text) {
  if (!takes_notes()) return;
  const std::lock_guard lock(common_->notes_mutex);
  if (!is_aside()) {
    if (common_->notes.insert(topic).second) options_.on_note(text);
    return;
  }
  const bool is_held = std::ranges::find(aside_->notes, topic, &Note::topic) != aside_->notes.end();
  if (!is_held && !common_->notes.contains(topic)) aside_->notes.push_back({topic, text});
}

void Context::pass_on(const std::vector<Note>& notes) {
  for (const Note& note : notes) note_once(note.topic, note.text);
}

Progress Context::Standing::now() const {
  const std::string_view stage = progress.stage;
  const uint64_t done = gauge ? gauge->done() : progress.done;
  const uint64_t total = progress.total;
  const bool is_through_an_input = stage == "counting" || stage == "reading" || stage == "fetching";
  if (all_in_pass == 0 || total == 0 || !is_through_an_input) return {stage, done, total};
  const auto own_bytes =
      static_cast<uint64_t>(__uint128_t{std::min(done, total)} * own_in_pass.size / total);
  return {stage, own_in_pass.offset + own_bytes, all_in_pass};
}

void Context::progress(std::string_view stage, uint64_t done, uint64_t total) const {
  tell({stage, done, total}, std::nullopt);
}

void Context::progress(std::string_view stage, const ScanGauge& gauge, uint64_t total) const {
  tell({stage, 0, total}, gauge);
}

void Context::tell(const Progress& progress, const std::optional<ScanGauge>& gauge) const {
  if (options_.on_progress && std::this_thread::get_id() == common_->caller) {
    common_->standing = {progress, gauge, own_in_pass_, all_in_pass_};
  }
  check_in();
}

void Context::check_in() const {
  if (common_->has_callers_error) std::rethrow_exception(common_->callers_error);
  const Aside* const aside = is_aside() ? aside_ : Aside::of_this_thread();
  if (common_->cancelled || (aside != nullptr && aside->is_abandoned)) throw Cancelled();
  if (!options_.on_progress || std::this_thread::get_id() != common_->caller) return;
  Progress progress = common_->standing.now();
  const Ledger& ledger = common_->ledger;
  // A large range arrives long before it is used.
  progress.bytes = std::max<uint64_t>(ledger.scan.total().bytes + ledger.fetch.total().bytes,
                                      ledger.remote.bytes);
  progress.retries = ledger.remote.retries;
  try {
    options_.on_progress(progress);
  } catch (...) {
    // Other threads may be waiting for a server, and the error of any may be the one that is told.
    common_->callers_error = std::current_exception();
    common_->has_callers_error = true;
    throw;
  }
}

}  // namespace ladle
