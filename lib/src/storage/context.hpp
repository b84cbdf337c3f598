#pragma once

#include <atomic>
#include <exception>
#include <filesystem>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "base/memory_budget.hpp"
#include "base/thread_pool.hpp"
#include "ladle/options.hpp"
#include "storage/file.hpp"
#include "storage/local/batch_reader.hpp"

namespace ladle {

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
  Ledger& ledger() { return common_->ledger; }
  uint64_t block_size() const { return options_.block_size; }
  uint64_t memory() const { return memory_; }
  uint64_t memory(MemoryShare share) const { return share.of(memory_); }
  /// Its part of an allowance that the whole job has.
  uint64_t part_of(uint64_t allowance) const { return allowance / parts_; }
  /// For messages: the --memory, in MiB, at which that share here would be `bytes`.
  uint64_t mebibytes_for(MemoryShare share, uint64_t bytes) const {
    return share.mebibytes_for(bytes) * parts_;
  }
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

  /// Gives up the threads and the rings, which the child of a fork could not use. No work may be
  /// under way. They come back when they are needed.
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
  /// throws Cancelled after `cancel`.
  void progress(std::string_view stage, uint64_t done, uint64_t total) const;
  void cancel() { common_->cancelled = true; }

 private:
  struct Common {
    explicit Common(uint64_t block_size) : ledger(block_size) {}

    Ledger ledger;
    ThreadPool pool;
    std::mutex batch_reader_mutex;
    std::unique_ptr<BatchReader> batch_reader;
    std::thread::id caller = std::this_thread::get_id();
    bool prompt = false;
    std::atomic<uint64_t> encoder_bytes = 0;
    std::atomic<bool> cancelled = false;
    std::mutex notes_mutex;
    std::set<std::string> notes;
  };

  const RunOptions& options_;
  FileSystem& system_;
  unsigned parts_ = 1;  // Of the job, of which this is one.
  uint64_t memory_;
  uint64_t stage_allowance_ = budget::kStageAllowance;
  unsigned threads_;
  Aside* aside_ = nullptr;
  uint64_t aside_decoder_memory_ = 0;
  std::shared_ptr<Common> common_;
};

}  // namespace ladle
