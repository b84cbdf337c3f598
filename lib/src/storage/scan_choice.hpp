#pragma once

#include <optional>

#include "base/units.hpp"

namespace ladle {

/// Chooses between scattered reads and a scan, by the time that each has taken so far.
///
/// A scan reads through every gap, while scattered reads pay for a new request at each gap. So a
/// scan is better if the mean gap is below the *break-even gap*, which is the time of a request
/// divided by the time to scan one byte. That is about 20 KiB on an SSD and in the page cache, and
/// 1 MiB on a spinning disk. The method that is not in use gets a short trial if it could be much
/// better and the pass is long enough.
class ScanChoice {
 public:
  struct Reads {
    uint64_t requests = 0;
    uint64_t bytes = 0;
    double seconds = 0;
  };

  explicit ScanChoice(uint64_t guessed_break_even)
      : guess_(static_cast<double>(guessed_break_even)) {}

  /// Records the time that some reads took. `was_scan` says whether they were part of a scan.
  void record(bool was_scan, const Reads& reads);

  /// Whether the next reads should be a scan, given that `remaining_bytes` of the file are left.
  bool should_scan(double mean_gap, uint64_t remaining_bytes);

  double break_even_gap() const;

 private:
  std::optional<double> seconds_per_byte() const;
  std::optional<double> seconds_per_request() const;
  bool deserves_trial(bool of_scan, double mean_gap, uint64_t remaining_bytes);

  double guess_;
  Reads scanned_;
  Reads scattered_;
  bool prefers_scan_ = false;
  /// The time limit of the trial, in seconds. It is set when the trial begins.
  std::optional<double> trial_limit_;
};

}  // namespace ladle
