#pragma once

#include <atomic>
#include <exception>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "base/extent.hpp"
#include "base/memory_budget.hpp"
#include "base/thread_pool.hpp"
#include "ladle/options.hpp"
#include "storage/file.hpp"
#include "storage/local/batch_reader.hpp"
#include "storage/scan_gauge.hpp"

namespace ladle {

namespace remote {
class Session;
}

/// Ends work whose job has already failed for another reason.
struct Cancelled : std::exception {};

/// Ends work that runs ahead of its turn, and turns out to need more memory than its part.
struct NeedsWholeBudget : std::exception {};

/// Of several notes about one topic, only the first is passed on.
struct Note {
  std::string topic;
  std::string text;
};

/// What sets work that runs ahead of its turn apart. It must outlive that work's context.
struct Aside {
  /// They wait here, so that the caller hears the same as from one thread.
  std::vector<Note> notes;
  /// Once it is set, the work's next report of progress throws Cancelled.
  std::atomic<bool> is_abandoned = false;

  /// The one whose work this thread is doing, or null. A source waits within the context of the
  /// whole job, since it outlives that work, and its wait must end all the same.
  static const Aside*& of_this_thread();
};

/// What the stages of one job share: its limits, its threads, its ledger and its line to the
/// caller. Thread-safe.
class Context {
 public:
  /// Checks the options, which must outlive the context, and fills in their defaults.
  explicit Context(const RunOptions& options, FileSystem& system = FileSystem::kernel());

  /// One of `parts` equal shares of `whole`, for work that runs beside the other shares.
  Context(Context& whole, unsigned parts);

  /// The same for work ahead of its turn, whose decoders may take that much.
  Context(Context& whole, unsigned parts, uint64_t decoder_memory, Aside& aside);

  FileSystem& system() const { return system_; }
  Ledger& ledger() const { return common_->ledger; }
  uint64_t block_size() const { return options_.block_size; }
  uint64_t memory() const { return memory_; }
  /// What `prepare_for_urls` has taken from that.
  uint64_t memory_for_urls() const { return memory_for_urls_; }
  uint64_t memory(MemoryShare share) const { return share.of(memory_); }
  /// Its part of an allowance that the whole job has.
  uint64_t part_of(uint64_t allowance) const { return allowance / parts_; }
  /// For messages: the --memory, in MiB, at which that share here would be `bytes`.
  uint64_t mebibytes_for(MemoryShare share, uint64_t bytes) const;
  /// Into how many shares the job's budget was divided to give this one.
  unsigned parts() const { return parts_; }
  /// The memory for its decoder's window, or for the encoders of its outputs.
  uint64_t codec_memory() const;
  /// The same, less what the encoders of mates have reserved.
  uint64_t window_memory() const;
  /// For messages: the --memory, in MiB, at which `window_memory` would be `bytes`.
  uint64_t mebibytes_for_window(uint64_t bytes) const;
  /// The memory for decoders that work in parallel, and for what they have decoded.
  uint64_t decoding_memory() const;
  /// Takes that much from it for good.
  void reserve_for_encoder(uint64_t bytes) { common_->encoder_bytes += bytes; }
  bool is_aside() const { return aside_ != nullptr; }

  ThreadPool& pool() const { return common_->pool; }
  unsigned threads() const { return threads_; }

  /// How many of `wanted` threads one stage can afford if each needs that much for buffers.
  unsigned affordable_threads(unsigned wanted, size_t bytes_per_thread) const;

  /// Asks that a slow pipe be judged by the head that it has sent so far. Call it before any work.
  void prefer_prompt_output() { common_->prompt = true; }
  bool prefers_prompt_output() const { return common_->prompt; }

  /// The job's way to keep many reads of local files in flight, which is set up at its first use.
  BatchReader& batch_reader(IoBackend backend);
  /// Its name, or that of plain reads if it was never needed.
  std::string_view backend_name() const;

  /// For a job with a URL among its inputs, before it divides its memory. Only the first call
  /// counts.
  void prepare_for_urls(const InputOptions& options);
  /// If it was not prepared, it does with its allowance.
  remote::Session& remote_session(const InputOptions& options);
  /// How many requests the job may have in flight; 0 before it has met a URL.
  unsigned connections() const { return common_->connections; }

  /// Gives up the threads, the rings and the connections, which the child of a fork could not use.
  /// No work may be under way. They come back when they are needed.
  void prepare_for_fork();

  /// A private file without a name, which vanishes with its descriptor.
  File create_scratch() const;

  /// Fails at once, and not hours later, if that many bytes of scratch files cannot fit.
  void require_scratch(double bytes) const;

  /// Passes a note to the caller, unless the same words were passed before.
  void note(const std::string& text);

  /// The same for a note about a file: of many files with the same note, only the first is named.
  void note_about(const std::string& name, const std::string& text);
  /// Passes on only the first note about a topic.
  void note_once(const std::string& topic, const std::string& text);
  void pass_on(const std::vector<Note>& notes);
  bool takes_notes() const { return static_cast<bool>(options_.on_note); }

  /// On the caller's thread, tells the caller, who may cancel the job by throwing. On any thread,
  /// throws the same after that, and Cancelled after `cancel`. `stage` must outlive the context.
  void progress(std::string_view stage, uint64_t done, uint64_t total) const;
  /// The same for a scan, whose gauge is read again at each `check_in`.
  void progress(std::string_view stage, const ScanGauge& gauge, uint64_t total) const;
  /// The same with nothing new to tell, during a long wait.
  void check_in() const;
  void cancel() { common_->cancelled = true; }
  /// For a context that serves call after call.
  void forget_cancel() {
    common_->cancelled = common_->has_callers_error = false;
    common_->callers_error = nullptr;
  }

  /// In a pass over several inputs, progress through one is told as progress through `all` their
  /// bytes, of which it has `own`. It ends with an empty one.
  void set_place_in_pass(Extent own, uint64_t all) {
    if (std::this_thread::get_id() != common_->caller) return;  // Only its progress is told.
    own_in_pass_ = own;
    all_in_pass_ = all;
  }

 private:
  /// What a stage has last said of itself.
  struct Standing {
    Progress progress{"opening"};
    std::optional<ScanGauge> gauge = {};
    /// See `set_place_in_pass`.
    Extent own_in_pass = {};
    uint64_t all_in_pass = 0;

    Progress now() const;
  };

  struct Common {
    explicit Common(uint64_t block_size) : ledger(block_size) {}

    Ledger ledger;
    ThreadPool pool;
    std::mutex batch_reader_mutex;
    std::unique_ptr<BatchReader> batch_reader;
    std::mutex remote_mutex;
    std::shared_ptr<remote::Session> remote;
    std::atomic<unsigned> connections = 0;
    bool has_remote_share = false;
    Standing standing;  // The caller's thread alone uses it.
    std::thread::id caller = std::this_thread::get_id();
    bool prompt = false;
    std::atomic<uint64_t> encoder_bytes = 0;
    std::atomic<bool> cancelled = false;
    std::exception_ptr callers_error;  // Others read it once the flag is set.
    std::atomic<bool> has_callers_error = false;
    std::mutex notes_mutex;
    std::set<std::string> notes;
  };

  uint64_t codec_allowance() const;
  uint64_t reserved_by_mates() const;
  void tell(const Progress& progress, const std::optional<ScanGauge>& gauge) const;
  remote::Session& start_session(const InputOptions& options, uint64_t memory);

  const RunOptions& options_;
  FileSystem& system_;
  unsigned parts_ = 1;  // Of the job, of which this is one.
  uint64_t memory_;
  uint64_t memory_for_urls_ = 0;
  uint64_t stage_allowance_ = budget::kStageAllowance;
  unsigned threads_;
  Aside* aside_ = nullptr;
  uint64_t aside_decoder_memory_ = 0;
  Extent own_in_pass_;
  uint64_t all_in_pass_ = 0;
  std::shared_ptr<Common> common_;
};

}  // namespace ladle
