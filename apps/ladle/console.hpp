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
/// Writes to standard error, as far as that works.
void print_to_stderr(std::string_view text);

std::string version_text();

/// Whether an output's name is empty or "-".
bool is_stdout(const std::filesystem::path& path);

/// What a job says on standard error: notes, a progress bar on a terminal, and the report.
class Console {
 public:
  Console() = default;
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { erase_bar(); }

  bool quiet = false;
  bool stats = false;

  /// The file at `path`, or standard output. If that is the terminal, its first byte ends the bar.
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
  /// Whether records have begun on the same terminal.
  std::atomic<bool> has_records_ = false;
  bool bar_is_shown_ LADLE_GUARDED_BY(mutex_) = false;
};

}  // namespace ladle::cli
