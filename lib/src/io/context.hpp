#pragma once

#include <filesystem>
#include <mutex>
#include <set>
#include <string>
#include <thread>

#include "io/file.hpp"
#include "ladle/options.hpp"

namespace ladle {

/// What the stages of one job share: its limits, its ledger and its line to the caller.
/// Thread-safe.
class Context {
 public:
  /// Checks the options, which must outlive the context, and fills in their defaults.
  explicit Context(const RunOptions& options, FileSystem& system = FileSystem::kernel());

  FileSystem& system() const { return system_; }
  Ledger& ledger() { return ledger_; }
  uint64_t block_size() const { return options_.block_size; }
  uint64_t memory() const { return memory_; }
  unsigned threads() const { return threads_; }

  /// How many of `wanted` threads one stage can afford if each needs that much for buffers.
  /// A stage's buffers get a sixteenth of the budget, and some of the allowance on top of it.
  unsigned affordable_threads(unsigned wanted, size_t bytes_per_thread) const;

  /// A private file without a name, which vanishes with its descriptor.
  File create_scratch() const;

  /// Passes a note to the caller, unless the same words were passed before.
  void note(const std::string& text);

  /// Tells the caller, who may cancel the job by throwing. Does nothing on other threads.
  void progress(std::string_view stage, uint64_t done, uint64_t total) const;

 private:
  const RunOptions& options_;
  FileSystem& system_;
  uint64_t memory_;
  unsigned threads_;
  Ledger ledger_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::mutex notes_mutex_;
  std::set<std::string> notes_;
};

}  // namespace ladle
