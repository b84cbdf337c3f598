#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "base/mutex.hpp"
#include "binding.hpp"
#include "ladle/options.hpp"
#include "storage/file_system.hpp"

namespace ladle::python {

void without_gil(const std::function<void()>& work);

/// Runs one job without the GIL. On the main thread, Python's signal handlers still run
/// periodically, and an exception from a handler cancels the job. The class is also the job's
/// FileSystem, because a signal must be able to interrupt a wait for a FIFO's reader.
class Call final : public FileSystem {
 public:
  /// Replaces the callbacks in `options`. `on_note` is called only on the thread that creates this
  /// object.
  Call(RunOptions& options, nb::handle on_note);

  void run(const std::function<void()>& job);

  int open(const char* path, int flags, mode_t mode) override;
  ssize_t write(int descriptor, const char* data, size_t size) override;

 private:
  using Clock = std::chrono::steady_clock;

  void check_signals();
  void pass_on_notes();

  nb::handle on_note_;
  std::thread::id caller_ = std::this_thread::get_id();
  bool is_main_thread_;
  Clock::time_point next_check_ = Clock::now();
  Mutex notes_mutex_;
  std::vector<std::string> notes_ LADLE_GUARDED_BY(notes_mutex_);
};

}  // namespace ladle::python
