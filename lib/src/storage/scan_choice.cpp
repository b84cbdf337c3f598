#include "storage/scan_choice.hpp"

#include <algorithm>

namespace ladle {
namespace {

// The minimum size of a measurement. Read-ahead takes a while to reach full speed, and the time of
// a request varies.
constexpr double kTrialSeconds = 0.02;
constexpr uint64_t kTrialBytes = 64 * kMiB;
constexpr uint64_t kTrialRequests = 256;
/// A trial may take this share of the expected time for the rest of the pass.
constexpr double kTrialShare = 0.1;

// The costs on about the fastest device, for each thread that reads.
constexpr double kBestSecondsPerByte = 0.25e-9;
constexpr double kBestSecondsPerRequest = 4e-6;

/// Hysteresis, so that noise does not flip the choice back and forth.
constexpr double kMargin = 1.1;

}  // namespace

void ScanChoice::record(bool was_scan, const Reads& reads) {
  Reads& total = was_scan ? scanned_ : scattered_;
  total.requests += reads.requests;
  total.bytes += reads.bytes;
  total.seconds += reads.seconds;
}

std::optional<double> ScanChoice::seconds_per_byte() const {
  const bool is_measured = scanned_.bytes >= kTrialBytes ||
                           scanned_.seconds >= trial_limit_.value_or(kTrialSeconds * 10);
  if (!is_measured || scanned_.bytes == 0) return std::nullopt;
  return scanned_.seconds / static_cast<double>(scanned_.bytes);
}

/// The time to transfer the request's bytes is subtracted, if it is known.
std::optional<double> ScanChoice::seconds_per_request() const {
  if (scattered_.seconds < kTrialSeconds || scattered_.requests < kTrialRequests)
    return std::nullopt;
  const double for_bytes = static_cast<double>(scattered_.bytes) * seconds_per_byte().value_or(0);
  return std::max(scattered_.seconds - for_bytes, 0.0) / static_cast<double>(scattered_.requests);
}

double ScanChoice::break_even_gap() const {
  const std::optional<double> byte = seconds_per_byte();
  const std::optional<double> request = seconds_per_request();
  return byte > 0.0 && request ? *request / *byte : guess_;
}

bool ScanChoice::should_scan(double mean_gap, uint64_t remaining_bytes) {
  prefers_scan_ = mean_gap < break_even_gap() * (prefers_scan_ ? kMargin : 1);
  const bool has_byte = seconds_per_byte().has_value();
  const bool has_request = seconds_per_request().has_value();
  if (has_byte != has_request && deserves_trial(has_request, mean_gap, remaining_bytes))
    return has_request;
  return prefers_scan_;
}

bool ScanChoice::deserves_trial(bool of_scan, double mean_gap, uint64_t remaining_bytes) {
  if (trial_limit_) return true;
  // `now` and `at_best` are the seconds for one gap and the blocks that follow it.
  const double now =
      of_scan ? seconds_per_request().value() : seconds_per_byte().value() * mean_gap;
  const double at_best = of_scan ? kBestSecondsPerByte * mean_gap : kBestSecondsPerRequest;
  const double to_go = now * static_cast<double>(remaining_bytes) / (mean_gap + kPageSize);
  if (at_best >= now || to_go * kTrialShare < kTrialSeconds) return false;
  trial_limit_ = to_go * kTrialShare;
  return true;
}

}  // namespace ladle
