#include "console.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <utility>

namespace ladle::cli {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view kEraseLine = "\r\x1b[K";

bool can_draw() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::size_t terminal_columns() {
  winsize terminal{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &terminal) == 0 && terminal.ws_col > 0 ? terminal.ws_col
                                                                                 : 80;
}

/// Avoids stdio, which fails when a non-blocking descriptor is full.
bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t put = write(descriptor, text.data(), text.size());
    if (put >= 0) {
      text.remove_prefix(static_cast<std::size_t>(put));
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) {
    const std::error_code code(errno, std::generic_category());
    throw IoError("standard output: cannot write: " + code.message(), code);
  }
}

void print_to_stderr(std::string_view text) {
  write_all(STDERR_FILENO, text);
}

std::string version_text() {
  return fmt::format("ladle {}\nvector target: {}\nI/O back end: {}", version(), vector_target(),
                     io_backend());
}

bool is_stdout(const std::filesystem::path& path) {
  return path.empty() || path == "-";
}

Output Console::output_at(const std::filesystem::path& path) {
  if (!is_stdout(path)) return path;
  if (!can_draw() || isatty(STDOUT_FILENO) == 0) return Output::Descriptor{STDOUT_FILENO};
  return Output::Bytes{[this](std::string_view bytes) {
    has_records_ = true;
    erase_bar();
    print(bytes);
  }};
}

void Console::attach(RunOptions& options) {
  if (quiet) return;
  options.on_note = [this](std::string_view note) {
    erase_bar();
    print_to_stderr(fmt::format("ladle: note: {}\n", note));
  };
  if (!can_draw()) return;
  next_draw_ = Clock::now() + 300ms;  // A short job shows no bar.
  options.on_progress = [this](const Progress& progress) { draw_bar(progress); };
}

void Console::finish(const Report& report) {
  erase_bar();
  if (stats) print_to_stderr(to_text(report));
}

void Console::draw_bar(const Progress& progress) {
  if (Clock::now() < next_draw_) return;
  next_draw_ = Clock::now() + 100ms;
  const std::chrono::duration<double> now = Clock::now().time_since_epoch();
  const Lock lock(mutex_);
  if (has_records_) return;
  // The cursor goes back to the margin, so that any other output overwrites the bar.
  print_to_stderr(
      fmt::format("{}{}\r", kEraseLine, bar_.line(progress, now.count(), terminal_columns())));
  bar_is_shown_ = true;
}

void Console::erase_bar() {
  const Lock lock(mutex_);
  if (std::exchange(bar_is_shown_, false)) print_to_stderr(kEraseLine);
}

}  // namespace ladle::cli
