#include "formats/fixed_size/fixed_size.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

/// ScanState::length is the number of bytes of the current record that have been scanned.
class FixedSizeScanner final : public Scanner {
 public:
  explicit FixedSizeScanner(const Layout& layout)
      : Scanner(layout, {.phase_zero_ends_record = true}) {}

  void scan(const char* /*data*/, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    const uint64_t size = layout().record_size;
    marks.clear(from, to);
    for (uint64_t start = from + (size - state.length) % size; start < to; start += size) {
      marks.add_start(start);
    }
    state.length = (state.length + (to - from)) % size;
    state.phase = state.length > 0 ? 1 : 0;
  }

  std::optional<size_t> guess_start(std::string_view /*bytes*/) const override {
    return std::nullopt;
  }

  std::string finish(const InputEnd& end) const override {
    if (end.state.length == 0) return {};
    throw InputError(cut_record_message(layout(), end.records, end.state.length));
  }
};

std::string describe_size(const Layout& layout) {
  return "records of " + counted(layout.record_size, "byte");
}

}  // namespace

constexpr RecordFormat kFixedSize{
    .name = "binary", .make_scanner = scanner_of<FixedSizeScanner>, .describe = describe_size};

std::string cut_record_message(const Layout& layout, uint64_t record, uint64_t bytes) {
  return fmt::format("record {} is cut short, at {} of {}; check --record-size and --header-bytes",
                     with_commas(record), with_commas(bytes), counted(layout.record_size, "byte"));
}

}  // namespace ladle
