#pragma once

#include <functional>

namespace ladle {

/// Lets a thread that must process things in order defer the bulk of the work to other threads. All
/// calls must come from that one thread. This base class defers nothing: it runs each function
/// immediately.
class Executor {
 public:
  virtual ~Executor() = default;

  /// Runs `work` on any thread, and then `on_done` on the calling thread. The `on_done` callbacks
  /// run in the order of the calls to `defer`. The item that the caller is processing stays valid
  /// until `on_done` has run. `on_done` may call `defer` again. An exception from `work` or
  /// `on_done` is rethrown by a later call, at that task's place in the order.
  virtual void defer(const std::function<void()>& work, const std::function<void()>& on_done) {
    work();
    on_done();
  }

  /// Runs `on_done` after the callbacks of all tasks that have been deferred so far. This `on_done`
  /// must not defer anything.
  virtual void afterwards(const std::function<void()>& on_done) { on_done(); }

  /// Returns once all deferred tasks and their callbacks have run. A callback must not call this.
  virtual void finish_deferred() {}
};

}  // namespace ladle
