#pragma once

#include <optional>

#include "readers/population.hpp"
#include "selection/reorderer.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Counts the records that it passes on, and can keep their positions for --save-positions.
class OutputLog final : public RecordSink {
 public:
  /// Adds the number of records to `count`.
  OutputLog(RecordSink& next, uint64_t& count) : next_(next), count_(count) {}

  /// Turns on the keeping of positions. Call it before the first record.
  void keep_positions(const Population& population) {
    population_ = &population;
    positions_.emplace(population.context(), kMiB);
  }

  void write(uint64_t position, std::string_view fragment, bool last) override;
  void flush() override { next_.flush(); }
  std::unique_ptr<SinkBatch> make_batch() override;

  /// Writes the kept positions as lines, in the output order of their records. If `order` is empty,
  /// that is the order of arrival. `first` is added to each position.
  void write_positions(RecordSink& writer, const Order& order, uint64_t memory, Context& context,
                       uint64_t first = 0) const;

 private:
  class Batch;

  RecordSink& next_;
  uint64_t& count_;
  const Population* population_ = nullptr;
  std::optional<Spool> positions_;
};

/// Writes a position as a record of one line.
void write_decimal(RecordSink& writer, uint64_t position);

}  // namespace ladle
