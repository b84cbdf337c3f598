#pragma once

#include <vector>

#include "base/record_sink.hpp"
#include "positions/stream_algebra.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Passes each record to `selected` once for each time that its position occurs in `positions`. The
/// caller must write the record of every such position. The other records go to `rest`, unless
/// `rest` is null.
///
/// If there is a `rest`, batches must bring every record from position `first` on. If there is
/// none, batches must bring only selected records.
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
  /// Reads ahead in the positions until `planned_` has `count` entries.
  void plan(size_t count);
  void repeat(uint64_t position, std::string_view last_fragment);

  Positions positions_;
  PositionBatch upcoming_;
  RecordSink& selected_;
  RecordSink* rest_;
  Context& context_;
  uint64_t next_position_;
  /// How many copies each of the next records gets. The entries before `planned_done_` are used up.
  std::vector<uint64_t> planned_;
  size_t planned_done_ = 0;
  Spool held_;  // The earlier fragments of a record that is to be repeated.
  uint64_t copies_ = 0;
  bool is_open_ = false;
};

}  // namespace ladle
