#include "console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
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

/// Whether records may be written during a stage.
bool has_output(std::string_view stage) {
  return stage == "reading" || stage == "fetching" || stage == "selecting" || stage == "writing";
}

std::string bar_of(const Progress& progress) {
  if (progress.total == 0) {
    return fmt::format("{} {:.1f} MiB", progress.stage,
                       static_cast<double>(progress.done) / 0x1p20);
  }
  constexpr std::size_t kWidth = 30;
  const double share =
      std::min(static_cast<double>(progress.done) / static_cast<double>(progress.total), 1.0);
  const std::string filled(static_cast<std::size_t>(share * kWidth), '#');
  return fmt::format("{:<9} [{:.<{}}] {:3.0f}%", progress.stage, filled, kWidth, share * 100);
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    const std::error_code code(errno, std::generic_category());
    throw IoError("standard output: cannot write: " + code.message(), code);
  }
}

void print_aside(std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

std::string version_text() {
  return fmt::format("ladle {}\nvector target: {}\nI/O back end: {}", version(), vector_target(),
                     io_backend());
}

void Console::attach(RunOptions& options, bool writes_to_stdout) {
  if (quiet) return;
  options.on_note = [this](std::string_view note) {
    erase_bar();
    print_aside(fmt::format("ladle: note: {}\n", note));
  };
  if (!can_draw()) return;
  next_draw_ = Clock::now() + 300ms;  // Short work shows nothing.
  const bool shares_terminal = writes_to_stdout && isatty(STDOUT_FILENO) != 0;
  options.on_progress = [this, shares_terminal](const Progress& progress) {
    if (shares_terminal && has_output(progress.stage)) return erase_bar();
    draw_bar(progress);
  };
}

void Console::finish(const Report& report) {
  erase_bar();
  if (stats) print_aside(to_text(report));
}

void Console::draw_bar(const Progress& progress) {
  if (Clock::now() < next_draw_) return;
  next_draw_ = Clock::now() + 100ms;
  const std::lock_guard lock(mutex_);
  // The cursor goes back to the margin, so that any other output overwrites the bar.
  print_aside(fmt::format("{}{}\r", kEraseLine, bar_of(progress)));
  bar_is_shown_ = true;
}

void Console::erase_bar() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(bar_is_shown_, false)) print_aside(kEraseLine);
}

}  // namespace ladle::cli
