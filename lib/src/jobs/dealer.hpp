#pragma once

#include <vector>

#include "output/record_writer.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {

/// Passes each record to the writer of its part, and counts the records of each part.
class Dealer final : public RecordSink {
 public:
  Dealer(Splitter& splitter, const std::vector<RecordWriter*>& writers)
      : splitter_(splitter), writers_(writers), counts_(writers.size()) {}

  const Sizes& counts() const { return counts_; }

  void write(uint64_t position, std::string_view fragment, bool last) override;
  std::unique_ptr<SinkBatch> make_batch() override;

 private:
  class Batch;

  Splitter& splitter_;
  const std::vector<RecordWriter*>& writers_;
  Sizes counts_;
  PartNumber part_ = 0;
  bool is_open_ = false;
};

}  // namespace ladle
