#pragma once

#include <optional>

#include "base/units.hpp"

namespace ladle {

/// Chooses between scattered reads and a scan, by what each has cost so far.
///
/// A scan reads every gap, and scattered reads pay for a request instead. So a scan is better where
/// the mean gap is below the *break-even gap*: the time of a request over that of a scanned byte.
/// That is some 20 KiB on an SSD and in the page cache, and 1 MiB on a spinning disk. The way that
/// is not in use gets a short trial if it could be much better, and the pass is long enough.
class ScanChoice {
 public:
  struct Reads {
    uint64_t requests = 0;
    uint64_t bytes = 0;
    double seconds = 0;
  };

  explicit ScanChoice(uint64_t guessed_break_even)
      : guess_(static_cast<double>(guessed_break_even)) {}

  /// Takes the time of reads that were part of a scan, or not.
  void record(bool was_scan, const Reads& reads);

  /// Whether the next reads should be a scan, with that many bytes of the file to go.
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
  /// The most seconds that the trial may take, once it has begun.
  std::optional<double> trial_limit_;
};

}  // namespace ladle
