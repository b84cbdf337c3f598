#include "call.hpp"

#include <unistd.h>

#include <cerrno>
#include <exception>
#include <utility>

#include "ladle/error.hpp"

namespace ladle::python {
namespace {

// Taking the GIL from a busy thread costs 5 ms.
constexpr std::chrono::milliseconds kCheckInterval{100};

/// Does not ask Python, because Python code may release the GIL: see take_back_gil().
bool on_main_thread() {
  return gettid() == getpid();
}

/// During shutdown, Python ends a daemon thread that asks for the GIL by unwinding the thread's
/// stack. Unwinding would abort the process, so such a thread instead waits here until the process
/// exits.
void take_back_gil(PyThreadState* state) {
  try {
    PyEval_RestoreThread(state);
  } catch (...) {
    while (true) pause();
  }
}

}  // namespace

void without_gil(const std::function<void()>& work) {
  std::exception_ptr error;
  PyThreadState* state = PyEval_SaveThread();
  try {
    work();
  } catch (...) {
    error = std::current_exception();
  }
  take_back_gil(state);
  if (error) std::rethrow_exception(error);
}

Call::Call(RunOptions& options, nb::handle on_note)
    : on_note_(on_note), is_main_thread_(on_main_thread()) {
  options.on_note = [this](std::string_view note) {
    const Lock lock(notes_mutex_);
    notes_.emplace_back(note);
  };
  options.on_progress = [this](const Progress& /*progress*/) {
    if (Clock::now() >= next_check_) check_signals();
  };
  next_check_ += kCheckInterval;
}

void Call::run(const std::function<void()>& job) {
  try {
    without_gil(job);
  } catch (const Error&) {
    pass_on_notes();  // The notes may explain the error.
    throw;
  }
  pass_on_notes();
}

int Call::open(const char* path, int flags, mode_t mode) {
  const int descriptor = FileSystem::open(path, flags, mode);
  if (descriptor < 0 && errno == EINTR) {
    check_signals();
    errno = EINTR;  // The engine tries again.
  }
  return descriptor;
}

ssize_t Call::write(int descriptor, const char* data, size_t size) {
  const ssize_t put = FileSystem::write(descriptor, data, size);
  const int error = errno;
  if (std::cmp_less(put, size)) check_signals();
  errno = error;
  return put;
}

void Call::check_signals() {
  if (!is_main_thread_ || std::this_thread::get_id() != caller_) return;
  const nb::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  pass_on_notes();
  next_check_ = Clock::now() + kCheckInterval;
}

void Call::pass_on_notes() {
  Lock lock(notes_mutex_);
  const std::vector<std::string> notes = std::exchange(notes_, {});
  lock.unlock();
  for (const std::string& note : notes) on_note_(note);
}

}  // namespace ladle::python
