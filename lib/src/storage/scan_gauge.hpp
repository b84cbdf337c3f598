#pragma once

#include <algorithm>

#include "storage/ledger.hpp"

namespace ladle {

/// How far a scan has come since this was made, in stored bytes.
///
/// A remote scan gets its bytes in large ranges, so by those alone it would move in leaps on a slow
/// link. By what has arrived, it would end too early under a slow decoder. So a byte that has
/// arrived but is not scanned yet counts half.
class ScanGauge {
 public:
  ScanGauge(const Meter& scan, const RemoteMeter& remote)
      : scan_(scan),
        remote_(remote),
        scanned_before_(scan.total().bytes),
        arrived_before_(remote.bytes) {}

  uint64_t done() const {
    const uint64_t scanned = scan_.total().bytes - scanned_before_;
    const uint64_t arrived = std::max(remote_.bytes - arrived_before_, scanned);
    return scanned + (arrived - scanned) / 2;
  }

 private:
  const Meter& scan_;
  const RemoteMeter& remote_;
  uint64_t scanned_before_;
  uint64_t arrived_before_;
};

}  // namespace ladle
