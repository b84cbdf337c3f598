#pragma once

#include <optional>
#include <vector>

#include "codecs/restart_point.hpp"
#include "index/span_checksums.hpp"
#include "scan/input.hpp"
#include "spill/spool.hpp"

// The restart points of a compressed file, as its index holds them: see docs/index-format.md.

namespace ladle {

/// A span of the file runs from one entry to the next. The last entry marks the end of the file.
struct RestartEntry {
  uint64_t decoded_offset = 0;
  uint64_t stored_offset = 0;
  uint64_t span_checksum = 0;
  uint64_t window_offset = 0;
  uint32_t window_size = 0;  // Compressed; 0 at the start of a member.
  uint16_t bit_count = 0;
  uint16_t bits = 0;
  uint64_t checksum = 0;
};

/// Where the windows, and after them the entries, lie in an index.
struct RestartSection {
  uint64_t windows_offset = 0;
  uint64_t entries_offset = 0;
  uint64_t entries = 0;
  uint64_t decoder_bytes = 0;
};

/// Chooses restart points as a file is decoded, and writes them out.
class RestartRecorder final : public RestartLog {
 public:
  /// `spacing` is as --restart-spacing.
  RestartRecorder(const Input& input, std::optional<uint64_t> spacing, const Resources& resources);

  void note_stored(std::string_view bytes) override { checksums_.append(bytes); }
  bool wants(const RestartPoint& point) override;
  void add(const RestartPoint& point) override;
  void note_window(uint64_t bytes) override { decoder_bytes_ = std::max(decoder_bytes_, bytes); }

  /// Whether a later member or frame than the first has some of that many decoded bytes.
  bool has_second_member(uint64_t decoded_size) const {
    return second_member_ > 0 && second_member_ < decoded_size;
  }
  bool has_inner_points() const { return last_decoded_ > 0; }

  /// Passes on the windows and the entries, which will lie at `offset`.
  RestartSection write(uint64_t offset, uint64_t decoded_size, uint64_t salt,
                       const ByteConsumer& consume);

 private:
  void begin_span(const RestartEntry& entry);

  const Input& input_;
  std::optional<uint64_t> spacing_;
  Spool windows_;
  Spool entries_;
  /// It joins those once its end, and so its checksum, is known.
  RestartEntry open_span_;
  SpanChecksums checksums_;
  uint64_t last_decoded_ = 0;
  uint64_t second_member_ = 0;
  uint64_t decoder_bytes_ = 0;
};

/// Reads entries from an index, a few at a time, and checks each. Throws BadIndex.
class RestartTable {
 public:
  RestartTable(const RangeReader& index, const RestartSection& section, uint64_t salt, Meter& meter)
      : index_(index), section_(section), salt_(salt), meter_(meter) {}

  uint64_t spans() const { return section_.entries - 1; }
  uint64_t decoder_bytes() const { return section_.decoder_bytes; }

  RestartEntry entry(uint64_t number);

  /// The span that holds a decoded byte; the search starts at span `from`, which is not past it.
  uint64_t find(uint64_t decoded_offset, uint64_t from);

  RestartPoint point(uint64_t number);

 private:
  const RangeReader& index_;
  RestartSection section_;
  uint64_t salt_;
  Meter& meter_;
  uint64_t first_held_ = 0;
  std::vector<RestartEntry> held_;
};

/// The stored bytes of a file from some span on, each span held against its checksum as it ends.
/// Throws BadIndex.
class SpanStream final : public ByteStream {
 public:
  /// Whether the file may read ahead beyond the span that is being read.
  enum class Ahead { within_span, beyond };

  SpanStream(const RangeReader& file, RestartTable table, uint64_t span, Ahead ahead, Meter& meter);

  size_t read(std::span<char> out) override;

  uint64_t span() const { return span_; }
  /// Reads what is left of the current span, to check it.
  void finish_span();

 private:
  void enter(uint64_t span);

  const RangeReader& file_;
  RestartTable table_;
  Ahead ahead_;
  Meter& meter_;
  uint64_t span_ = 0;
  uint64_t offset_ = 0;
  uint64_t end_ = 0;
  uint64_t expected_ = 0;
  uint64_t checksum_ = 0;
};

}  // namespace ladle
