#pragma once

#include <optional>

#include "selection/reorderer.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Counts the records that it passes on, and can keep their positions for --save-positions.
class OutputLog final : public RecordSink {
 public:
  /// Adds their number to `count`.
  OutputLog(RecordSink& next, uint64_t& count) : next_(next), count_(count) {}

  /// Call it before any record.
  void keep_positions(const Resources& resources) { positions_.emplace(resources, kMiB); }

  void write(uint64_t position, std::string_view fragment, bool last) override;
  void flush() override { next_.flush(); }
  std::unique_ptr<SinkBatch> make_batch() override;

  /// Writes the kept positions as lines, in the order that the records got: that of their arrival
  /// if `order` is empty.
  void write_positions(RecordSink& writer, const Order& order, uint64_t memory,
                       Context& context) const;

 private:
  class Batch;

  RecordSink& next_;
  uint64_t& count_;
  std::optional<Spool> positions_;
};

/// Writes a position as a record of one line.
void write_decimal(RecordSink& writer, uint64_t position);

}  // namespace ladle
