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
    const uint64_t whole = end.records - (end.state.length > 0 ? 1 : 0);
    const std::string fault =
        fault_in_size(layout(), whole * layout().record_size + end.state.length);
    if (!fault.empty()) throw InputError(fault);
    return {};
  }
};

std::string describe_size(const Layout& layout) {
  return "records of " + counted(layout.record_size, "byte");
}

}  // namespace

constexpr RecordFormat kFixedSize{
    .name = "binary", .make_scanner = make_fixed_size_scanner, .describe = describe_size};

std::unique_ptr<Scanner> make_fixed_size_scanner(const Layout& layout) {
  return std::make_unique<FixedSizeScanner>(layout);
}

std::string fault_in_size(const Layout& layout, uint64_t bytes) {
  const uint64_t records = bytes / layout.record_size;
  const uint64_t rest = bytes % layout.record_size;
  if (rest == 0 && records == layout.stated_records.value_or(records)) return {};
  if (!layout.stated_records) {
    return fmt::format(
        "record {} is cut short, at {} of {}; check --record-size and --header-bytes",
        with_commas(records + 1), with_commas(rest), counted(layout.record_size, "byte"));
  }
  const std::string stated = counted(*layout.stated_records, "record");
  if (records < *layout.stated_records) {
    return fmt::format("truncated: it has {} of the {} that its header states; get a whole copy",
                       with_commas(records), stated);
  }
  return fmt::format(
      "it goes on after the {} that its header states; save each array to a file of its own",
      stated);
}

}  // namespace ladle
