#pragma once

#include <functional>
#include <vector>

#include "spill/record_sorter.hpp"

namespace ladle {

/// An order other than the input's. It fills `words` with those of the records from number `first`
/// on, which then go by ascending word. Words are spread evenly, and those past the last record
/// mean nothing. Thread-safe.
using Order = std::function<void(uint64_t first, std::span<uint64_t> words)>;

/// Two of m words tie with a chance below m^2 / 2^65, and then just those two keep their order.
Order random_order(uint64_t seed);

/// Puts records in an order, within its memory.
class Reorderer final : public RecordSink {
 public:
  Reorderer(Order order, Context& context, uint64_t memory)
      : order_(std::move(order)), sorter_(context, memory) {}

  void write(uint64_t position, std::string_view fragment, bool last) override;
  std::unique_ptr<SinkBatch> make_batch() override;

  /// Throws IoError unless the scratch folder can hold that many records, of so many bytes in all.
  void require_room(uint64_t records, double bytes) const { sorter_.require_room(records, bytes); }

  void drain(RecordSink& sink) && { std::move(sorter_).drain(sink); }

 private:
  class Batch;

  Order order_;
  RecordSorter sorter_;
  uint64_t records_ = 0;
  // For records that come one by one: the words of those from `first_word_` on.
  std::vector<uint64_t> words_;
  uint64_t first_word_ = 0;
};

}  // namespace ladle
