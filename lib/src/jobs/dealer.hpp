#pragma once

#include <vector>

#include "output/record_writer.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {

/// Passes each record to the writer of its part, and counts the records of each part.
class Dealer final : public RecordSink {
 public:
  /// See Splitter::next_parts.
  using NextParts = std::function<void(std::span<PartNumber>)>;

  /// If the sinks `take_bytes`, they may get many records in one fragment.
  Dealer(NextParts next_parts, std::vector<RecordSink*> sinks, bool take_bytes)
      : next_parts_(std::move(next_parts)),
        writers_(std::move(sinks)),
        take_bytes_(take_bytes),
        counts_(writers_.size()) {}

  const Sizes& counts() const { return counts_; }

  void write(uint64_t position, std::string_view fragment, bool last) override;
  std::unique_ptr<SinkBatch> make_batch() override;

 private:
  class Batch;

  NextParts next_parts_;
  std::vector<RecordSink*> writers_;
  bool take_bytes_;
  Sizes counts_;
  PartNumber part_ = 0;
  bool is_open_ = false;
};

}  // namespace ladle
