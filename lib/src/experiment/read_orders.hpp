#pragma once

#include <array>

#include "experiment/dataset.hpp"

namespace ladle {

/// Three ways to read a dataset's sample, each timed with the dataset out of the page cache.
class ReadOrders {
 public:
  enum class Order { sorted, as_drawn, scan };

  static constexpr std::array<std::pair<Order, const char*>, 3> kNamed = {
      {{Order::sorted, "sorted forward pass"},
       {Order::as_drawn, "draw order"},
       {Order::scan, "full scan"}}};

  struct Read {
    double seconds;
    uint64_t offset;
    uint64_t bytes;
  };
  struct Cost {
    uint64_t blocks = 0;
    uint64_t backward_seeks = 0;
    double seconds = 0;
  };

  /// Times a scan and some random reads. The predictions use no other knowledge of the device.
  ReadOrders(const Dataset& dataset, uint64_t block_size, uint64_t seed);

  /// Runs three times, and returns the cost of the run with the median time.
  Cost measure(Order order, uint64_t count) const;
  /// Runs once, and returns the reads of records.
  std::vector<Read> trace(Order order, uint64_t count) const;

  /// Predicts the time and the number of distinct blocks.
  Cost predict(Order order, uint64_t count) const;

 private:
  Cost run(Order order, SampleOptions options, uint64_t count) const;
  Cost read_as_drawn(const SampleOptions& options, uint64_t count) const;

  const Dataset& dataset_;
  SampleOptions options_;
  Occupancy occupancy_;

  double opening_seconds_ = 0;
  Cost scan_;
  double seconds_per_random_block_ = 0;
};

}  // namespace ladle
