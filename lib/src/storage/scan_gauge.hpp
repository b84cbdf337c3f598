#pragma once

#include <algorithm>

#include "storage/ledger.hpp"

namespace ladle {

/// Measures how far a scan has come since the gauge was created, in stored bytes.
///
/// A remote scan reads in large ranges. If only completed reads counted, the gauge would jump on a
/// slow link. If all bytes that have arrived counted, the gauge would reach the end too early with
/// a slow decoder. So the bytes that have arrived are counted only when the scan has to wait for
/// more.
class ScanGauge {
 public:
  ScanGauge(const Meter& scan, const RemoteMeter& remote)
      : scan_(&scan),
        remote_(&remote),
        scanned_before_(scan.total().bytes),
        arrived_before_(remote.bytes) {}

  uint64_t done() const {
    const uint64_t awaited = std::max<uint64_t>(remote_->bytes_at_last_wait, arrived_before_);
    return std::max(scan_->total().bytes - scanned_before_, awaited - arrived_before_);
  }

 private:
  const Meter* scan_;
  const RemoteMeter* remote_;
  uint64_t scanned_before_;
  uint64_t arrived_before_;
};

}  // namespace ladle
