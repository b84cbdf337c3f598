#pragma once

#include <atomic>
#include <functional>

#include "formats/chunk_reader.hpp"

namespace ladle {

/// Reads the keys of every row. The threads that scan a plain file do that for the rows within
/// their chunks; the rest, and any row that is wrong, are left to the caller's thread.
class RowScanner {
 public:
  using Visitor =
      std::function<void(uint64_t position, std::string_view record, const RowKeys& keys)>;

  /// `flush` may be empty; it is called when more input may be long in coming.
  RowScanner(KeyColumns columns, Visitor visit, std::function<void()> flush)
      : columns_(std::move(columns)), visit_(std::move(visit)), flush_(std::move(flush)) {}

  /// Visits the records in order, each whole, and returns their number. Positions go on from the
  /// source before.
  uint64_t scan(Source& source);

 private:
  void read_ahead(Chunk& chunk) const;
  void take_chunk(const Chunk& chunk);
  void take_rows(const Chunk& chunk, size_t from, size_t to);
  void take_piece(std::string_view piece, bool last);
  uint64_t line() const;

  KeyColumns columns_;
  std::atomic<bool> has_read_a_row_ = false;
  Visitor visit_;
  std::function<void()> flush_;
  const Source* source_ = nullptr;
  uint64_t position_ = 0;

  // The record that this thread is at.
  std::string held_;  // Its pieces from earlier chunks.
  bool is_open_ = false;
  std::string_view
      chunk_rest_;  // From its start to the end of its chunk, if that is still at hand.
  uint64_t line_after_rest_ = 0;
};

}  // namespace ladle
