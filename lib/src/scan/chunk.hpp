#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/buffer.hpp"
#include "base/executor.hpp"
#include "scan/record_map.hpp"

namespace ladle {

/// All that is known of a chunk, apart from its bytes and their marks.
struct ChunkExtent {
  /// Where `bytes` starts in the input: a multiple of the cell size.
  uint64_t offset = 0;
  /// The part of `bytes` that holds data.
  size_t begin = 0;
  size_t end = 0;
  /// The scanner may look at the bytes after `end` up to here.
  size_t lookahead_end = 0;
  uint64_t first_record = 0;
  uint64_t records = 0;
  /// The scanner's state at `begin`.
  ScanState state_before;
  /// The number of line ends in the input before `end`. Only a format with columns counts them.
  uint64_t lines_through = 0;
  /// Whether it is known already that no record runs on past `end`.
  bool ends_record = false;
};

/// A cache-sized stretch of an input, with its records marked.
struct Chunk : ChunkExtent {
  Buffer bytes;
  RecordMap map;
  /// One for each cell, from the start of `bytes` to `end`.
  std::vector<Tally> tallies;

  /// Where a thread guessed that a record starts, and the state that its scan ended in.
  std::optional<size_t> guess;
  ScanState guessed_state;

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

  /// Where the last record starts, if it may run on past `end`; else `end`.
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

  /// The next chunk, valid until the next call; null at the end. Throws at a malformed record.
  virtual Chunk* next() = 0;
  /// Until this is called, only the chunk's counts can be relied on, and not its bytes or marks.
  virtual void load() {}
  /// For work on the chunk that is loaded. All of it has run by the time that `next` returns null.
  virtual Executor& executor() = 0;

  /// At the end: the number of records,
  virtual uint64_t records() const = 0;
  /// and what the last one still needs.
  virtual const std::string& tail() const = 0;
};

/// What a chunk holds, with its marks.
constexpr size_t marked_chunk_bytes(size_t chunk_size) {
  return chunk_size + chunk_size / 3;
}

/// What the deferred tasks of one chunk hold.
constexpr size_t deferred_bytes(size_t chunk_size) {
  return chunk_size * 3 / 2;
}

}  // namespace ladle
