#include "formats/genome/bam.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "codecs/codec.hpp"
#include "formats/genome/genome_tables.hpp"
#include "formats/genome/sam.hpp"

namespace ladle {
namespace bam {
namespace {

constexpr uint32_t kSizeBytes = sizeof(uint32_t);

/// Each alignment begins with a four-byte size, so the scanner jumps from one size to the next.
///
/// The phase is the number of bytes of the size that have been read. ScanState::length accumulates
/// the size. Once all four bytes are read, it counts the bytes that remain in the record.
/// ScanState::second_length counts the bytes of the record that have been scanned.
class AlignmentScanner final : public Scanner {
 public:
  explicit AlignmentScanner(const Layout& layout)
      : Scanner(layout, {.phase_zero_ends_record = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    marks.clear(from, to);
    for (size_t at = from; at < to && state.fault == nullptr;) {
      if (state.phase == kSizeBytes) {
        const size_t skipped = std::min<uint64_t>(state.length, to - at);
        // Once FLAG is passed, this wraps around to a huge number.
        const uint64_t to_flags = offsetof(FixedFields, flags) - state.second_length;
        if (to_flags < skipped)
          state.has_pairs |= (static_cast<uint8_t>(data[at + to_flags]) & kIsPaired) != 0;
        state.second_length += skipped;
        at += skipped;
        state.length -= skipped;
        if (state.length == 0) {
          state.phase = 0;
          state.second_length = 0;
        }
        continue;
      }
      if (state.phase == 0) marks.add_start(at);
      state.length |= uint64_t{static_cast<uint8_t>(data[at++])} << 8 * state.phase;
      ++state.second_length;
      if (++state.phase == kSizeBytes) state.fault = fault_of(state.length);
    }
  }

  /// Nothing in the bytes tells where an alignment begins.
  std::optional<size_t> guess_start(std::string_view /*bytes*/) const override {
    return std::nullopt;
  }

  std::string finish(const InputEnd& end) const override {
    if (end.state.phase == 0) return {};
    throw InputError(
        fmt::format("record {} is cut short; the file may be truncated", with_commas(end.records)));
  }

 private:
  static const char* fault_of(uint64_t size) {
    if (size == value_at_start<uint32_t>(kMagic)) {
      return "is another BAM header; if files were concatenated, name them one by one instead";
    }
    const bool is_possible = size > sizeof(FixedFields) - kSizeBytes && size < 2 * kGiB;
    return is_possible ? nullptr : "has a size that no alignment can have; the file is damaged";
  }
};

bool is_bam(PeekStream& head, char /*terminator*/) {
  return head.starts_with(kMagic);
}

void sniff_bam(Sniffing& input) {
  if (input.is_header_given()) {
    throw UsageError(input.name + ": a BAM file has its own header; drop the header options");
  }
}

void take_bam_header(HeaderReader& header) {
  if (!is_bam(header.rest(), '\n')) header.refuse("this is not a BAM file; give another --format");
  const auto take = [&](uint64_t count) {
    if (!header.take_bytes(count)) header.refuse("truncated: it ends inside its BAM header");
  };
  const auto take_number = [&] {
    const auto number = value_at_start<uint32_t>(header.rest().peek(kSizeBytes));
    take(kSizeBytes);
    return number;
  };
  take(kMagic.size());
  take(take_number());  // The text.
  for (uint32_t references = take_number(); references > 0; --references) {
    take(take_number());  // The reference's name.
    take_number();        // The reference's length.
  }
  for (std::string_view rest = header.rest().peek(kBytesThatShowPairs);
       rest.size() >= sizeof(FixedFields);) {
    const auto fields = value_at_start<FixedFields>(rest);
    header.layout().has_pairs |= (fields.flags & kIsPaired) != 0;
    rest.remove_prefix(std::min<size_t>(rest.size(), size_t{fields.size} + kSizeBytes));
  }
}

void pass_rest(PeekStream& header, const ByteConsumer& out) {
  pass_bytes(header, ~uint64_t{0}, out);
}

/// A stream of the next `size` bytes of another stream.
class StreamStart final : public ByteStream {
 public:
  StreamStart(ByteStream& whole, uint64_t size) : whole_(whole), left_(size) {}

  size_t read(std::span<char> out) override {
    if (left_ == 0) return 0;
    const size_t count = whole_.read(out.first(std::min<uint64_t>(out.size(), left_)));
    left_ -= count;
    return count;
  }

 private:
  ByteStream& whole_;
  uint64_t left_;
};

void pass_references(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  PeekStream text(std::make_unique<StreamStart>(header, read_text_size(header)));
  pass_definitions(text, layout, out);
  pass_rest(header, out);
}

void pass_unsorted(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  uint32_t size = read_text_size(header);
  std::string_view line = header.peek_through('\n', std::min<size_t>(size, kLongestSamFirstLine));
  line = line.substr(0, line.find('\0'));  // The text may be padded.
  const std::string unsorted = unsorted_first_line(line, layout);
  size = static_cast<uint32_t>(size - line.size() + unsorted.size());
  header.skip(line.size());
  out(kMagic);
  out({reinterpret_cast<const char*>(&size), sizeof size});
  out(unsorted);
  pass_rest(header, out);
}

/// Counts an alignment's bases. The count is 0 if the alignment has any of the flags in `Excluded`.
template <unsigned Excluded>
class SequenceSizer final : public Sizer {
 public:
  explicit SequenceSizer(const Layout& /*layout*/) {}

  void add(std::string_view fragment) override {
    start_ += fragment.substr(0, sizeof(FixedFields) - start_.size());
  }

  uint64_t end_record() override {
    const auto fields = value_at_start<FixedFields>(start_);
    start_.clear();
    return (fields.flags & Excluded) == 0 ? fields.bases : 0;
  }

 private:
  std::string start_;
};

std::unique_ptr<RecordAudit> make_audit(const AuditSetting& setting) {
  return make_mate_audit(setting, [](std::string_view start) -> unsigned {
    return value_at_start<FixedFields>(start).flags;
  });
}

}  // namespace

uint32_t read_number(PeekStream& header) {
  const auto number = value_at_start<uint32_t>(header.peek(kSizeBytes));
  header.skip(kSizeBytes);
  return number;
}

uint32_t read_text_size(PeekStream& header) {
  header.skip(kMagic.size());
  return read_number(header);
}

}  // namespace bam

constexpr RecordFormat kBam{.name = "bam",
                            .make_scanner = scanner_of<bam::AlignmentScanner>,
                            .recognises = bam::is_bam,
                            .sniff = bam::sniff_bam,
                            .extend_header = bam::take_bam_header,
                            .comparable_header = bam::pass_references,
                            .definition_in = sam_definition_in,
                            .unsorted_header = bam::pass_unsorted,
                            .column_names = sam_names,
                            .make_column = bam::make_column,
                            .make_base_sizer = sizer_of<bam::SequenceSizer<0>>,
                            .make_coverage_sizer = sizer_of<bam::SequenceSizer<kAddsNoCoverage>>,
                            .make_audit = bam::make_audit,
                            .output_codec = &kBgzf,
                            .is_binary = true};

}  // namespace ladle
