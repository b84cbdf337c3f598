#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "base/key_stream.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Ascending keys, kept so that they can be read more than once.
class KeySpool {
 public:
  KeySpool(KeyStream& keys, Context& context, uint64_t memory) : spool_(context, memory) {
    for (Keys batch = keys.next(); !batch.empty(); batch = keys.next()) {
      spool_.append({reinterpret_cast<const char*>(batch.data()), batch.size_bytes()});
    }
  }

  uint64_t size() const { return spool_.size() / sizeof(uint64_t); }

  /// Valid as long as this is.
  std::unique_ptr<KeyStream> open() const { return std::make_unique<Reader>(*this); }

 private:
  class Reader final : public KeyStream {
   public:
    explicit Reader(const KeySpool& keys) : keys_(keys) {}

    Keys next() override {
      batch_.resize(std::min<uint64_t>(keys_.size() - done_, 16 * kKiB));
      keys_.spool_.read_at(done_ * sizeof(uint64_t), {reinterpret_cast<char*>(batch_.data()),
                                                      batch_.size() * sizeof(uint64_t)});
      done_ += batch_.size();
      return batch_;
    }

   private:
    const KeySpool& keys_;
    std::vector<uint64_t> batch_;
    uint64_t done_ = 0;
  };

  Spool spool_;
};

}  // namespace ladle
