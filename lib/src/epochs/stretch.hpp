#pragma once

#include "epochs/epoch_order.hpp"
#include "epochs/epoch_share.hpp"
#include "spill/record_sorter.hpp"

namespace ladle {

/// One rank's records among some consecutive places of an order. It takes them in the order of the
/// input, and gives them in the order of the epoch.
class Stretch final : public RecordSink {
 public:
  /// `walk` must be at the first of `places`. Unless they reach the end of the order, it is left
  /// after the last one. `order` and `context` must outlive the stretch.
  Stretch(const EpochOrder& order, OrderWalk& walk, const EpochShare& share, Extent places,
          Context& context);

  /// The positions of the records, ascending. Call it once.
  std::unique_ptr<PositionStream> take_positions() { return std::move(positions_); }

  void write(uint64_t position, std::string_view fragment, bool last) override;
  std::unique_ptr<SinkBatch> make_batch() override;

  void drain(RecordSink& sink) && { std::move(sorter_).drain(sink); }

 private:
  class Batch;

  /// The sorter needs keys that are spread over all 64 bits.
  uint64_t key_of(uint64_t position) const {
    return (order_.word_of(position) - lowest_word_) * scale_;
  }

  const EpochOrder& order_;
  std::unique_ptr<PositionStream> positions_;
  uint64_t lowest_word_ = 0;
  uint64_t scale_ = 1;
  RecordSorter sorter_;
  uint64_t records_ = 0;
};

}  // namespace ladle
