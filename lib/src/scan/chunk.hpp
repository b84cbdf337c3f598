#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/buffer.hpp"
#include "base/executor.hpp"
#include "scan/record_map.hpp"

namespace ladle {

/// A chunk's metadata: everything except its bytes and their marks.
struct ChunkExtent {
  /// The offset in the input where `bytes` starts. It is a multiple of the cell size.
  uint64_t offset = 0;
  /// The part of `bytes` that holds data.
  size_t begin = 0;
  size_t end = 0;
  /// The scanner may look at the bytes after `end`, up to this offset.
  size_t lookahead_end = 0;
  uint64_t first_record = 0;
  uint64_t records = 0;
  /// The scanner's state at `begin`.
  ScanState state_before;
  /// The number of line ends in the input before `end`. Only a format with columns counts them.
  uint64_t lines_through = 0;
  /// Whether it is already known that no record continues past `end`.
  bool ends_record = false;
};

/// A cache-sized stretch of an input, with its records marked.
struct Chunk : ChunkExtent {
  Buffer bytes;
  RecordMap map;
  /// One tally for each cell, from the start of `bytes` to `end`.
  std::vector<Tally> tallies;

  /// The offset at which a thread guessed that a record starts, and the final state of its scan
  /// from there.
  std::optional<size_t> guess;
  ScanState guessed_state;
  /// Whether the chunk is left unread until the state at its start tells which bytes are needed.
  bool is_read_late = false;

  std::string_view view(size_t from, size_t to) const { return {bytes.data() + from, to - from}; }

  /// Makes room for `size` bytes and the scanner's lookahead.
  void reserve(size_t size, const Scanner& scanner) {
    const size_t needed = size + round_up(scanner.traits().lookahead, kPageSize);
    if (bytes.size() < needed) bytes = Buffer(needed);
    map.prepare(size, scanner);
  }

  /// Rewrites the marks of [from, to).
  void scan(const Scanner& scanner, size_t from, size_t to, ScanState& state) {
    scanner.scan(bytes.data(), from, to, state, map.marks());
    scanner.settle_cut_lines(view(0, lookahead_end), to, state, map.marks());
  }

  /// Returns the start of the last record if that record may continue past `end`. Otherwise returns
  /// `end`.
  size_t start_of_open_record() const {
    if (records == 0 || ends_record) return end;
    const size_t start = map.last_start(end);
    return map.next_break(start + 1, end) == end ? start : end;
  }

  /// Calls `visit` with the bytes of each record that starts in [from, to).
  template <class Visit>
  void for_each_record(size_t from, size_t to, Visit visit) const {
    map.for_each_record(from, to, end,
                        [&](size_t start, size_t stop) { visit(view(start, stop)); });
  }
};

/// The chunks of one input, in order. Any call may throw InputError or IoError.
class ChunkStream {
 public:
  virtual ~ChunkStream() = default;

  /// Returns the next chunk, or null at the end. The chunk is valid until the next call. Throws at
  /// a malformed record.
  virtual Chunk* next() = 0;
  /// Loads the current chunk. Before this call, only the chunk's counts are valid, and not its
  /// bytes or marks.
  virtual void load() {}
  /// Runs deferred tasks on the loaded chunk. All of them have finished when `next` returns null.
  virtual Executor& executor() = 0;

  /// Returns the number of records. Valid once `next` has returned null.
  virtual uint64_t records() const = 0;
  /// Returns the bytes that the last record lacks. Valid once `next` has returned null.
  virtual const std::string& tail() const = 0;
};

/// The memory that a chunk uses, including its marks.
constexpr size_t marked_chunk_bytes(size_t chunk_size) {
  return chunk_size + chunk_size / 3;
}

/// The memory that the deferred tasks of one chunk use.
constexpr size_t deferred_bytes(size_t chunk_size) {
  return chunk_size * 3 / 2;
}

}  // namespace ladle
