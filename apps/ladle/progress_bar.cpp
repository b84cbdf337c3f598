#include "progress_bar.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace ladle::cli {
namespace {

constexpr double kMebibyte = 0x1p20;
constexpr double kSecondsRemembered = 10;

std::string share_of(const Progress& progress, bool is_drawn) {
  if (progress.total == 0) {
    return fmt::format("{} {:.1f} MiB", progress.stage,
                       static_cast<double>(progress.done) / kMebibyte);
  }
  constexpr std::size_t kWidth = 20;
  const double share =
      std::min(static_cast<double>(progress.done) / static_cast<double>(progress.total), 1.0);
  if (!is_drawn) return fmt::format("{} {:.0f}%", progress.stage, share * 100);
  const std::string filled(static_cast<std::size_t>(share * kWidth), '#');
  return fmt::format("{:<9} [{:.<{}}] {:3.0f}%", progress.stage, filled, kWidth, share * 100);
}

std::string retries_of(const Progress& progress) {
  if (progress.retries == 0) return "";
  return fmt::format("  {} {}", progress.retries, progress.retries == 1 ? "retry" : "retries");
}

/// "0:07", "12:30", "1:02:03".
std::string clock_time(double seconds) {
  constexpr double kLongest = 100 * 3600 - 1;
  const auto whole = static_cast<unsigned>(std::min(std::ceil(seconds), kLongest));
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

std::string ProgressBar::line(const Progress& progress, double seconds, std::size_t columns) {
  const bool starts_anew = progress.stage != stage_ || progress.total != total_ ||
                           (!marks_.empty() && progress.done < marks_.front().done);
  if (starts_anew) marks_.clear();
  stage_ = progress.stage;
  total_ = progress.total;
  marks_.push_back({seconds, progress.done, progress.bytes});
  while (marks_.size() > 2 && marks_[1].seconds <= seconds - kSecondsRemembered) marks_.pop_front();

  const std::string figures = pace_of(progress, seconds) + retries_of(progress);
  std::string text = share_of(progress, /*is_drawn=*/true) + figures;
  if (text.size() < columns) return text;
  return (share_of(progress, /*is_drawn=*/false) + figures).substr(0, columns - 1);
}

std::string ProgressBar::pace_of(const Progress& progress, double seconds) const {
  const Mark& then = marks_.front();
  const double elapsed = seconds - then.seconds;
  std::string text;
  if (elapsed <= 0) return text;
  if (progress.bytes > then.bytes) {
    text += fmt::format("  {:.1f} MiB/s",
                        static_cast<double>(progress.bytes - then.bytes) / kMebibyte / elapsed);
  }
  if (progress.done > then.done && progress.total > progress.done) {
    const double left = elapsed * static_cast<double>(progress.total - progress.done) /
                        static_cast<double>(progress.done - then.done);
    text += fmt::format("  {} left", clock_time(left));
  }
  return text;
}

}  // namespace ladle::cli
