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
  uint32_t window_size = 0;  // The compressed size; 0 at the start of a member.
  uint16_t bit_count = 0;
  uint16_t bits = 0;
  uint64_t checksum = 0;
};

/// The offsets in an index of the windows, and of the entries that follow them.
struct RestartSection {
  uint64_t windows_offset = 0;
  uint64_t entries_offset = 0;
  uint64_t entries = 0;
  uint64_t decoder_bytes = 0;
};

/// Chooses restart points as a file is decoded, and writes them out.
class RestartRecorder final : public RestartLog {
 public:
  /// `spacing` is the value of --restart-spacing.
  RestartRecorder(const Input& input, std::optional<uint64_t> spacing, const Resources& resources);

  void note_stored(std::string_view bytes) override { checksums_.append(bytes); }
  bool wants(const RestartPoint& point) override;
  void add(const RestartPoint& point) override;
  void note_window(uint64_t bytes) override { decoder_bytes_ = std::max(decoder_bytes_, bytes); }

  /// Whether any member or frame after the first contains data. `decoded_size` is the decoded size
  /// of the whole file.
  bool has_second_member(uint64_t decoded_size) const {
    return second_member_ > 0 && second_member_ < decoded_size;
  }
  bool has_inner_points() const { return last_decoded_ > 0; }

  /// Passes the windows and then the entries to `consume`. `offset` is where they will start in the
  /// index.
  RestartSection write(uint64_t offset, uint64_t decoded_size, uint64_t salt,
                       const ByteConsumer& consume);

 private:
  void begin_span(const RestartEntry& entry);

  const Input& input_;
  std::optional<uint64_t> spacing_;
  Spool windows_;
  Spool entries_;
  /// The entry of the current span. It is appended to `entries_` once the span's end, and thus its
  /// checksum, is known.
  RestartEntry open_span_;
  SpanChecksums checksums_;
  uint64_t last_decoded_ = 0;
  uint64_t second_member_ = 0;
  uint64_t decoder_bytes_ = 0;
};

/// Reads entries from an index, a few at a time, and validates each. Throws BadIndex.
class RestartTable {
 public:
  RestartTable(const RangeReader& index, const RestartSection& section, uint64_t salt, Meter& meter)
      : index_(index), section_(section), salt_(salt), meter_(meter) {}

  uint64_t spans() const { return section_.entries - 1; }
  uint64_t decoder_bytes() const { return section_.decoder_bytes; }

  RestartEntry entry(uint64_t number);

  /// Returns the span that contains `decoded_offset`. The search starts at span `from`, which must
  /// not be later than that span.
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

/// Streams the stored bytes of a file, starting at a given span. At the end of each span, it
/// validates the span's checksum. Throws BadIndex.
class SpanStream final : public ByteStream {
 public:
  /// Whether the file may read ahead beyond the span that is being read.
  enum class Ahead { within_span, beyond };

  SpanStream(const RangeReader& file, RestartTable table, uint64_t span, Ahead ahead, Meter& meter);

  size_t read(std::span<char> out) override;

  uint64_t span() const { return span_; }
  /// Reads the rest of the current span, to validate its checksum.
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
