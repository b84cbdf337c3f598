#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <shared_mutex>

// The standard mutexes, with annotations for Clang's thread-safety analysis. Clang warns when a
// guarded member is used without its mutex. Other compilers ignore the annotations.

#ifdef __clang__
#define LADLE_THREAD_SAFETY(attribute) __attribute__((attribute))
#else
#define LADLE_THREAD_SAFETY(attribute)
#endif

/// The member may only be used while `mutex` is held.
#define LADLE_GUARDED_BY(mutex) LADLE_THREAD_SAFETY(guarded_by(mutex))
/// The caller of the function must hold `mutex`.
#define LADLE_REQUIRES(mutex) LADLE_THREAD_SAFETY(requires_capability(mutex))
/// The caller of the function must hold `mutex`, at least for reading.
#define LADLE_REQUIRES_SHARED(mutex) LADLE_THREAD_SAFETY(requires_shared_capability(mutex))
/// Exempts a function from the analysis. A comment must say why it is safe without the lock.
#define LADLE_NEEDS_NO_LOCK LADLE_THREAD_SAFETY(no_thread_safety_analysis)

namespace ladle {

class LADLE_THREAD_SAFETY(capability("mutex")) Mutex : public std::mutex {};
class LADLE_THREAD_SAFETY(capability("mutex")) SharedMutex : public std::shared_mutex {};

/// Holds a mutex until the end of its scope.
class LADLE_THREAD_SAFETY(scoped_lockable) Lock : private std::unique_lock<std::mutex> {
 public:
  explicit Lock(Mutex& mutex) LADLE_THREAD_SAFETY(acquire_capability(mutex)) : unique_lock(mutex) {}
  /// Takes over a mutex that `try_lock` has locked.
  Lock(Mutex& mutex, std::adopt_lock_t adopt) LADLE_THREAD_SAFETY(acquire_capability(mutex))
      : unique_lock(mutex, adopt) {}
  ~Lock() LADLE_THREAD_SAFETY(release_capability()) = default;

  void unlock() LADLE_THREAD_SAFETY(release_capability()) { unique_lock::unlock(); }
};

/// Releases a held mutex until the end of its scope, and then locks it again.
class LADLE_THREAD_SAFETY(scoped_lockable) Unlock {
 public:
  explicit Unlock(Mutex& mutex) LADLE_THREAD_SAFETY(release_capability(mutex)) : mutex_(mutex) {
    mutex.unlock();
  }
  Unlock(const Unlock&) = delete;
  ~Unlock() LADLE_THREAD_SAFETY(release_capability()) { mutex_.lock(); }

 private:
  Mutex& mutex_;
};

class LADLE_THREAD_SAFETY(scoped_lockable) ReadLock : private std::shared_lock<std::shared_mutex> {
 public:
  explicit ReadLock(SharedMutex& mutex) LADLE_THREAD_SAFETY(acquire_shared_capability(mutex))
      : shared_lock(mutex) {}
  ~ReadLock() LADLE_THREAD_SAFETY(release_capability()) = default;
};

class LADLE_THREAD_SAFETY(scoped_lockable) WriteLock : private std::lock_guard<std::shared_mutex> {
 public:
  explicit WriteLock(SharedMutex& mutex) LADLE_THREAD_SAFETY(acquire_capability(mutex))
      : lock_guard(mutex) {}
  ~WriteLock() LADLE_THREAD_SAFETY(release_capability()) = default;
};

/// A condition variable that waits on a held Mutex. A wait may end without a notification.
class Condition : public std::condition_variable {
 public:
  void wait(Mutex& mutex) LADLE_REQUIRES(mutex) {
    std::unique_lock<std::mutex> held(mutex, std::adopt_lock);
    condition_variable::wait(held);
    held.release();
  }

  /// Returns false if the wait timed out.
  bool wait_for(Mutex& mutex, std::chrono::milliseconds time) LADLE_REQUIRES(mutex) {
    std::unique_lock<std::mutex> held(mutex, std::adopt_lock);
    const std::cv_status status = condition_variable::wait_for(held, time);
    held.release();
    return status == std::cv_status::no_timeout;
  }
};

}  // namespace ladle
