#pragma once

#include <functional>

namespace ladle {

/// Lets a thread that must take things in order leave the bulk of the work to others. All calls
/// come from that one thread. This class itself does everything at once.
class Executor {
 public:
  virtual ~Executor() = default;

  /// Runs `work` on any thread, and afterwards `on_done` on this one, in the order of these calls.
  /// Whatever the caller is looking at stays valid until then. `on_done` may defer more. An
  /// exception from either comes out of a later call, in the same order.
  virtual void defer(const std::function<void()>& work, const std::function<void()>& on_done) {
    work();
    on_done();
  }

  /// Runs `on_done` after every `on_done` that has been deferred so far. It must defer nothing.
  virtual void afterwards(const std::function<void()>& on_done) { on_done(); }

  /// Returns once all that was deferred has run. A `on_done` must not call it.
  virtual void finish_deferred() {}
};

}  // namespace ladle
