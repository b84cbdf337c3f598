#pragma once

#include <algorithm>

#include "storage/ledger.hpp"

namespace ladle {

/// How far a scan has come since this was made, in stored bytes.
///
/// A remote scan gets its bytes in large ranges, so by those alone it would move in leaps on a slow
/// link. By what has arrived, it would end too early under a slow decoder. So what has arrived
/// counts only when the scan is kept waiting for more.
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
