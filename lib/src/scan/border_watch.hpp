#pragma once

#include <string>

#include "formats/stretch_scan.hpp"
#include "scan/record_map.hpp"

namespace ladle {

/// Scans the records around each border between chunks once more, for a hint that neither side
/// gives alone.
class BorderWatch {
 public:
  explicit BorderWatch(const Layout& layout) : scan_(layout) {}

  /// Takes the next chunk, whose marks are settled. Null if there is no hint.
  const char* pass(const char* data, size_t begin, size_t end, const RecordMap& map) {
    scan_.start_afresh();
    if (!around_.empty()) {
      around_.append(data + begin, std::min(end - begin, kReach));
      scan_.feed(around_, [](size_t /*start*/) {});
    }
    const size_t start = map.next_start(end - std::min(end - begin, kReach), end);
    around_.assign(data + start, end - start);
    return scan_.state().hint;
  }

 private:
  static constexpr size_t kReach = kPageSize / 2;

  StretchScan scan_;
  std::string around_;
};

}  // namespace ladle
