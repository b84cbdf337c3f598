#pragma once

#include <vector>

#include "positions/stream_algebra.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {

/// Reads a spool that has one `Note` for each record, and gives the positions of the records whose
/// note satisfies `Passes`.
template <class Note, bool (*Passes)(Note)>
class NotedPositions final : public PositionStream {
 public:
  explicit NotedPositions(const Spool& notes) : notes_(notes) {}

  PositionBatch next() override {
    batch_.clear();
    for (; !notes_.at_end() && batch_.size() < 4 * kKiB; ++position_) {
      if (Passes(notes_.take_value<Note>())) batch_.push_back(position_);
    }
    return batch_;
  }

 private:
  SpoolReader notes_;
  uint64_t position_ = 0;
  std::vector<uint64_t> batch_;
};

}  // namespace ladle
