#pragma once

#include <functional>

namespace ladle {

/// Lets a thread that must take things in order leave the bulk of the work to others. All calls
/// come from that one thread. This class itself does everything at once.
class Chores {
 public:
  virtual ~Chores() = default;

  /// Runs `chore` on any thread, and afterwards `then` on this one, in the order of these calls.
  /// Whatever the caller is looking at stays valid until then. `then` may defer more. An exception
  /// from either comes out of a later call, in the same order.
  virtual void defer(const std::function<void()>& chore, const std::function<void()>& then) {
    chore();
    then();
  }

  /// Runs `then` after every `then` that has been deferred so far. It must defer nothing.
  virtual void afterwards(const std::function<void()>& then) { then(); }

  /// Returns once all that was deferred has run. A `then` must not call it.
  virtual void finish_chores() {}
};

}  // namespace ladle
