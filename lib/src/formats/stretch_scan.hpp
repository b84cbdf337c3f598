#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "base/units.hpp"
#include "formats/scanner.hpp"

namespace ladle {

/// Runs a scanner over text that lacks the padding that `Scanner::scan` needs. It copies the text
/// into its own buffer, one page at a time.
class StretchScan {
 public:
  explicit StretchScan(const Layout& layout) : scanner_(layout.make_scanner()) {}

  const ScanState& state() const { return state_; }
  void start_afresh() { state_ = {}; }

  /// Continues the scan with `text`. Calls `on_start` with the offset of each record that starts in
  /// `text`.
  template <class OnStart>
  void feed(std::string_view text, OnStart on_start) {
    for (size_t offset = 0; offset < text.size(); offset += page_.size()) {
      const size_t size = text.copy(page_.data(), page_.size(), offset);
      uint64_t* breaks = scanner_->traits().has_blanks ? breaks_.data() : starts_.data();
      scanner_->scan(page_.data(), 0, size, state_, {starts_.data(), breaks});
      for (size_t at = 0; (at = find_bit(starts_.data(), at, size)) < size; ++at) {
        on_start(offset + at);
      }
    }
  }

 private:
  std::unique_ptr<Scanner> scanner_;
  ScanState state_;
  std::array<char, kPageSize> page_{};
  std::array<uint64_t, kPageSize / 64> starts_{};
  std::array<uint64_t, kPageSize / 64> breaks_{};
};

}  // namespace ladle
