#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <new>

#include "command.hpp"
#include "console.hpp"

namespace {

enum ExitStatus { kComplete = 0, kFailed = 1, kWrongCall = 2 };

extern "C" void end_by_signal(int number) {
  if (ladle::abort_uploads_and_raise(number)) return;
  ladle::remove_unfinished_outputs();
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void prepare_process() {
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU}) {
    // A signal that the parent ignores, as nohup does, stays ignored.
    if (std::signal(number, end_by_signal) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  std::signal(SIGPIPE, end_by_signal);  // Exit silently on a closed pipe, whatever the parent set.
  std::signal(SIGXFSZ, SIG_IGN);        // A file size limit is then an error with a message.
#ifdef M_MMAP_THRESHOLD
  // By default glibc raises this threshold as the program runs, and then keeps the libraries' freed
  // buffers resident.
  mallopt(M_MMAP_THRESHOLD, 128 * 1024);
#endif
  // If a standard descriptor is closed, the next file opened would get its number, and with it the
  // reads or writes meant for that stream. So open /dev/null in its place, in the wrong direction,
  // so that using the descriptor still fails.
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0) {
      open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
  }
}

int fail(ExitStatus status, std::string_view message) {
  ladle::cli::print_to_stderr("ladle: " + ladle::printable(message) + "\n");
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace ladle::cli;
  prepare_process();
  try {
    run_command_line({argv + 1, argv + argc}, all_commands());
    return kComplete;
  } catch (const ladle::UsageError& error) {
    return fail(kWrongCall, error.what());
  } catch (const std::bad_alloc&) {
    return fail(kFailed, "out of memory; give a smaller --memory");
  } catch (const std::exception& error) {
    return fail(kFailed, error.what());
  }
}
