#pragma once

#include "base/record_sink.hpp"
#include "positions/stream_algebra.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Passes each record to `selected` as often as its position is among `positions`, all of which
/// must come by. The other records go to `rest`, unless that is null.
class Dispatcher final : public RecordSink {
 public:
  Dispatcher(Positions positions, RecordSink& selected, RecordSink* rest, Context& context);

  void write(uint64_t position, std::string_view fragment, bool last) override;
  void flush() override;

 private:
  uint64_t take_copies(uint64_t position);
  void repeat(uint64_t position, std::string_view last_fragment);

  Positions positions_;
  PositionBatch upcoming_;
  RecordSink& selected_;
  RecordSink* rest_;
  Context& context_;
  Spool held_;  // The earlier fragments of a record that is to be repeated.
  uint64_t copies_ = 0;
  bool is_open_ = false;
};

}  // namespace ladle
