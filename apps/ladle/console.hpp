#pragma once

#include <atomic>
#include <chrono>
#include <filesystem>
#include <string>
#include <string_view>

#include "base/mutex.hpp"
#include "ladle/ladle.hpp"
#include "progress_bar.hpp"

namespace ladle::cli {

/// Writes to standard output. Throws IoError.
void print(std::string_view text);
/// Writes to standard error, and ignores failures.
void print_to_stderr(std::string_view text);

std::string version_text();

/// Whether an output's name is empty or "-".
bool is_stdout(const std::filesystem::path& path);

/// Prints a job's messages on standard error: notes, a progress bar on a terminal, and the report.
class Console {
 public:
  Console() = default;
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { erase_bar(); }

  bool quiet = false;
  bool stats = false;

  /// Returns the output for the file at `path`, or for standard output. If standard output is the
  /// terminal, the first byte written to it removes the progress bar for good.
  Output output_at(const std::filesystem::path& path);

  /// Call once the command line is parsed.
  void attach(RunOptions& options);

  void finish(const Report& report);

 private:
  using Clock = std::chrono::steady_clock;

  void draw_bar(const Progress& progress);
  void erase_bar();

  Mutex mutex_;
  Clock::time_point next_draw_;
  ProgressBar bar_ LADLE_GUARDED_BY(mutex_);
  /// Whether records have been written to the terminal that shows the bar.
  std::atomic<bool> has_records_ = false;
  bool bar_is_shown_ LADLE_GUARDED_BY(mutex_) = false;
};

}  // namespace ladle::cli
