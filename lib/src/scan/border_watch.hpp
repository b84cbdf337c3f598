#pragma once

#include <string>

#include "formats/stretch_scan.hpp"

namespace ladle {

/// Rescans the records around each border between chunks, to find a refusal that neither chunk
/// would give alone.
class BorderWatch final : public ChunkWatch {
 public:
  explicit BorderWatch(const Layout& layout) : scan_(layout) {}

  const char* pass(const char* data, size_t begin, size_t end, Marks marks) override {
    scan_.start_afresh();
    if (!around_.empty()) {
      around_.append(data + begin, std::min(end - begin, kReach));
      scan_.feed(around_, [](size_t /*start*/) {});
    }
    const size_t start = find_bit(marks.starts, end - std::min(end - begin, kReach), end);
    around_.assign(data + start, end - start);
    // A refusal with a line number concerns a single record, so the main scan finds it anyway.
    const std::optional<Refusal>& refusal = scan_.state().refusal;
    return refusal && !refusal->line ? refusal->reason : nullptr;
  }

 private:
  static constexpr size_t kReach = kPageSize / 2;

  StretchScan scan_;
  std::string around_;
};

}  // namespace ladle
