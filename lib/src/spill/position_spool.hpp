#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "base/sorted_stream.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Ascending positions, kept so that they can be read more than once.
class PositionSpool {
 public:
  PositionSpool(PositionStream& positions, Context& context, uint64_t memory)
      : spool_(context, memory) {
    for (PositionBatch batch = positions.next(); !batch.empty(); batch = positions.next()) {
      spool_.append({reinterpret_cast<const char*>(batch.data()), batch.size_bytes()});
    }
  }

  uint64_t size() const { return spool_.size() / sizeof(uint64_t); }

  /// Valid as long as this is.
  std::unique_ptr<PositionStream> open() const { return std::make_unique<Reader>(*this); }

 private:
  class Reader final : public PositionStream {
   public:
    explicit Reader(const PositionSpool& positions) : positions_(positions) {}

    PositionBatch next() override {
      batch_.resize(std::min<uint64_t>(positions_.size() - done_, 16 * kKiB));
      positions_.spool_.read_at(done_ * sizeof(uint64_t), {reinterpret_cast<char*>(batch_.data()),
                                                           batch_.size() * sizeof(uint64_t)});
      done_ += batch_.size();
      return batch_;
    }

   private:
    const PositionSpool& positions_;
    std::vector<uint64_t> batch_;
    uint64_t done_ = 0;
  };

  Spool spool_;
};

}  // namespace ladle
