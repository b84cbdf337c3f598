#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "base/mutex.hpp"
#include "ladle/options.hpp"
#include "storage/scan_gauge.hpp"

namespace ladle {

/// Thrown to stop work whose job has already failed for another reason.
struct Cancelled : std::exception {};

/// A message for the caller. If several notes have the same topic, only the first is delivered.
struct Note {
  std::string topic;
  std::string text;
};

/// The state that is private to one worker's monitor. It must outlive that monitor.
struct WorkerState {
  /// The worker's notes wait here, so that the caller gets them in the order of the inputs.
  std::vector<Note> notes;
  /// Once this is set, the worker's next report of progress throws Cancelled.
  std::atomic<bool> is_abandoned = false;
};

/// The channel between running work and the job's caller: notes and progress go out, and
/// cancellation comes in. A monitor is passed along with each call, so that each worker can be
/// given its own. Thread-safe.
class Monitor {
 public:
  /// The options and the ledger must outlive the monitor.
  Monitor(const RunOptions& options, const Ledger& ledger)
      : shared_(std::make_shared<Shared>(options, ledger)) {}
  /// Makes the monitor for a part of the same job. `worker` is null unless the part is a worker.
  Monitor(const Monitor& whole, WorkerState* worker) : shared_(whole.shared_), worker_(worker) {}

  /// Passes a note to the caller, unless the same words were passed before.
  void note(const std::string& text) const { note_once(text, text); }
  /// Passes a note about a file. If many files have the same note, only the first is named.
  void note_about(const std::string& name, const std::string& text) const {
    note_once(text, name + ": " + text);
  }
  /// Passes a note, unless one about that topic was passed before.
  void note_once(const std::string& topic, const std::string& text) const;
  /// Passes the notes that a worker has held back.
  void pass_on(const std::vector<Note>& notes) const;
  bool takes_notes() const { return static_cast<bool>(shared_->options.on_note); }

  /// Reports progress, and then calls `check_in`. `stage` must outlive the monitor.
  void progress(std::string_view stage, uint64_t done, uint64_t total) const;
  /// Reports the progress of a scan. `check_in` reads the gauge again later.
  void progress(std::string_view stage, const ScanGauge& gauge, uint64_t total) const;
  /// Call this during a long wait. On the caller's thread it repeats the last progress report, and
  /// the caller's callback may cancel the job by throwing. On any thread it throws once the job has
  /// been cancelled.
  void check_in() const;
  /// Scales the progress through one input to the progress through a pass over several. The inputs
  /// have `all` bytes in total, and `own` is the current input's range among them. Pass an empty
  /// extent when the pass has ended.
  void set_place_in_pass(Extent own, uint64_t all);

  /// From now on `check_in` does nothing. Call it before work that must not stop halfway.
  void ignore_cancellation() const { shared_->ignores_cancellation = true; }
  bool ignores_cancellation() const { return shared_->ignores_cancellation; }

  void cancel() const { shared_->is_cancelled = true; }
  /// Clears the cancellation, so that the monitor can be reused for the next call.
  void forget_cancel() const {
    shared_->is_cancelled = shared_->has_callers_error = false;
    shared_->callers_error = nullptr;
  }

  /// Says that the caller wants records as soon as possible. The format of a slow pipe is then
  /// judged by the bytes that have come so far. Call it before any work.
  void prefer_prompt_output() const { shared_->prefers_prompt_output = true; }
  bool prefers_prompt_output() const { return shared_->prefers_prompt_output; }

 protected:
  void mute_progress() { is_muted_ = true; }

 private:
  /// The latest progress that a stage has reported.
  struct LastReport {
    Progress progress{"opening"};
    std::optional<ScanGauge> gauge = {};
    /// See `set_place_in_pass`.
    Extent own_in_pass = {};
    uint64_t all_in_pass = 0;

    Progress now() const;
  };

  struct Shared {
    Shared(const RunOptions& run_options, const Ledger& job_ledger)
        : options(run_options), ledger(job_ledger) {}

    const RunOptions& options;
    const Ledger& ledger;
    std::thread::id caller = std::this_thread::get_id();
    LastReport last_report;  // Only the caller's thread uses it.
    bool prefers_prompt_output = false;
    std::atomic<bool> is_cancelled = false;
    std::atomic<bool> ignores_cancellation = false;
    std::exception_ptr callers_error;  // Other threads read it once the flag below is set.
    std::atomic<bool> has_callers_error = false;
    Mutex notes_mutex;
    std::set<std::string> topics LADLE_GUARDED_BY(notes_mutex);
  };

  bool is_on_callers_thread() const { return std::this_thread::get_id() == shared_->caller; }
  void report(const Progress& progress, const std::optional<ScanGauge>& gauge) const;

  std::shared_ptr<Shared> shared_;
  WorkerState* worker_ = nullptr;
  bool is_muted_ = false;
  Extent own_in_pass_;
  uint64_t all_in_pass_ = 0;
};

}  // namespace ladle
