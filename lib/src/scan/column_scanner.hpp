#pragma once

#include <atomic>
#include <functional>

#include "base/growing_bytes.hpp"
#include "scan/chunk_reader.hpp"

namespace ladle {

/// Reads the values of every row. The threads that scan a plain file do that for the rows within
/// their chunks; the rest, and any row that is wrong, are left to the caller's thread.
class ColumnScanner {
 public:
  using Visitor =
      std::function<void(uint64_t position, std::string_view record, const RowValues& values)>;

  /// `flush` may be empty; it is called when more input may be long in coming.
  ColumnScanner(RowColumns columns, Visitor visit, std::function<void()> flush)
      : columns_(std::move(columns)), visit_(std::move(visit)), flush_(std::move(flush)) {}

  /// Visits the records in order, each whole, and returns their number. Positions go on from the
  /// input before.
  uint64_t scan(Input& input);

  /// How many records so far were visited as skipped ones, and where and why the first was.
  uint64_t skipped() const { return skipped_; }
  const std::string& first_skipped() const { return first_skipped_; }

 private:
  void read_ahead(Chunk& chunk) const;
  void take_chunk(const Chunk& chunk);
  void take_rows(const Chunk& chunk, size_t from, size_t to);
  void take_fragment(std::string_view fragment, bool last);
  RowValues read_in_turn(std::string_view record);
  void visit(std::string_view record, const RowValues& values);
  /// The fault, led by the file and the line.
  std::string at_record(std::string_view fault) const;
  uint64_t line() const;

  RowColumns columns_;
  std::atomic<bool> has_read_a_row_ = false;
  std::atomic<bool> has_skipped_ = false;  // Until then, a bad row waits for its turn and its line.
  uint64_t skipped_ = 0;
  std::string first_skipped_;
  Visitor visit_;
  std::function<void()> flush_;
  const Input* input_ = nullptr;
  uint64_t first_position_ = 0;  // That of the input's first record.
  uint64_t position_ = 0;

  // The record that this thread is at.
  GrowingBytes held_;  // Its fragments from earlier chunks.
  bool is_open_ = false;
  std::string_view
      chunk_rest_;  // From its start to the end of its chunk, if that is still at hand.
  uint64_t line_after_rest_ = 0;
};

}  // namespace ladle
