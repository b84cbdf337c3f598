#pragma once

#include <vector>

#include "base/record_sink.hpp"
#include "positions/stream_algebra.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Passes each record to `selected` as often as its position is among `positions`, all of which
/// must come by. The other records go to `rest`, unless that is null.
///
/// Batches must bring, with a rest, every record from position `first` on, and else only those that
/// are selected.
class Dispatcher final : public RecordSink {
 public:
  Dispatcher(Positions positions, RecordSink& selected, RecordSink* rest, Context& context,
             uint64_t first = 0);

  void write(uint64_t position, std::string_view fragment, bool last) override;
  void flush() override;
  std::unique_ptr<SinkBatch> make_batch() override;
  bool suits_a_batch(size_t count) override;

 private:
  class Batch;

  uint64_t take_copies(uint64_t position);
  /// Looks ahead, until `planned_` has that many.
  void plan(size_t count);
  void repeat(uint64_t position, std::string_view last_fragment);

  Positions positions_;
  PositionBatch upcoming_;
  RecordSink& selected_;
  RecordSink* rest_;
  Context& context_;
  uint64_t next_position_;
  std::vector<uint64_t> planned_;  // The copies of the next records, from `planned_done_` on.
  size_t planned_done_ = 0;
  Spool held_;  // The earlier fragments of a record that is to be repeated.
  uint64_t copies_ = 0;
  bool is_open_ = false;
};

}  // namespace ladle
