#pragma once

#include <algorithm>
#include <cassert>
#include <functional>
#include <memory>
#include <vector>

#include "base/sorted_stream.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Streams positions that are stored as consecutive 8-byte words. `read` supplies the bytes.
class StoredPositions final : public PositionStream {
 public:
  using Read = std::function<void(uint64_t offset, std::span<char> out)>;

  StoredPositions(uint64_t count, Read read) : count_(count), read_(std::move(read)) {}

  PositionBatch next() override {
    batch_.resize(std::min<uint64_t>(count_ - done_, 16 * kKiB));
    read_(done_ * sizeof(uint64_t),
          {reinterpret_cast<char*>(batch_.data()), batch_.size() * sizeof(uint64_t)});
    done_ += batch_.size();
    return batch_;
  }

 private:
  uint64_t count_;
  Read read_;
  std::vector<uint64_t> batch_;
  uint64_t done_ = 0;
};

/// Ascending positions, kept so that they can be read more than once.
class PositionSpool {
 public:
  PositionSpool(PositionStream& positions, Context& context, uint64_t memory)
      : spool_(context, memory) {
    for (PositionBatch batch = positions.next(); !batch.empty(); batch = positions.next()) {
      assert(std::ranges::is_sorted(batch));
      spool_.append({reinterpret_cast<const char*>(batch.data()), batch.size_bytes()});
    }
  }

  uint64_t size() const { return spool_.size() / sizeof(uint64_t); }

  /// The returned stream must not outlive the spool.
  std::unique_ptr<PositionStream> open() const {
    return std::make_unique<StoredPositions>(
        size(), [this](uint64_t offset, std::span<char> out) { spool_.read_at(offset, out); });
  }

 private:
  Spool spool_;
};

}  // namespace ladle
