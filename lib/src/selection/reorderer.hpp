#pragma once

#include <functional>
#include <vector>

#include "spill/record_sorter.hpp"

namespace ladle {

/// Defines an output order other than the input order. The function fills `words` with the sort
/// keys of the records from number `first` on, and the records are then sorted by ascending key.
/// The keys are spread evenly over their range. Keys past the last record mean nothing.
/// Thread-safe.
using Order = std::function<void(uint64_t first, std::span<uint64_t> words)>;

/// Returns a random order. Among m records, the probability that two keys tie is below m^2 / 2^65.
/// In a tie, only those two records keep their input order.
Order random_order(uint64_t seed);

/// Sorts records into an Order, within a memory limit.
class Reorderer final : public RecordSink {
 public:
  Reorderer(Order order, Context& context, uint64_t memory)
      : order_(std::move(order)), sorter_(context, memory) {}

  void write(uint64_t position, std::string_view fragment, bool last) override;
  std::unique_ptr<SinkBatch> make_batch() override;

  /// Throws IoError unless the scratch folder has room for `records` records with a total size of
  /// `bytes`.
  void require_room(uint64_t records, double bytes) const { sorter_.require_room(records, bytes); }

  void drain(RecordSink& sink) && { std::move(sorter_).drain(sink); }

 private:
  class Batch;

  Order order_;
  RecordSorter sorter_;
  uint64_t records_ = 0;
  // The sort keys of the records from number `first_word_` on. Only `write` uses them.
  std::vector<uint64_t> words_;
  uint64_t first_word_ = 0;
};

}  // namespace ladle
