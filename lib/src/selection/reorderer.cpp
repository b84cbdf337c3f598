#include "selection/reorderer.hpp"

#include <array>

#include "random/philox.hpp"

namespace ladle {

Order random_order(uint64_t seed) {
  return [seed](uint64_t first, std::span<uint64_t> words) {
    Words{seed, Purpose::order}.fill(first, words);
  };
}

class Reorderer::Batch final : public SinkBatch {
 public:
  explicit Batch(Reorderer& reorderer) : reorderer_(reorderer) {}

  void begin(size_t count) override {
    next_ = reorderer_.records_;
    reorderer_.records_ += count;
  }

  void take(std::span<const Record> records) override {
    std::array<uint64_t, kMostAtOnce> storage;
    const std::span<uint64_t> words(storage.data(), records.size());
    reorderer_.order_(next_, words);
    reorderer_.sorter_.add_whole(records, words, next_);
    next_ += records.size();
  }

 private:
  Reorderer& reorderer_;
  uint64_t next_ = 0;
};

void Reorderer::write(uint64_t /*position*/, std::string_view fragment, bool last) {
  constexpr size_t kWordsAtOnce = 128;
  if (records_ >= first_word_ + words_.size()) {
    first_word_ = records_;
    words_.resize(kWordsAtOnce);
    order_(first_word_, words_);
  }
  sorter_.add(words_[records_ - first_word_], records_, fragment, last);
  records_ += last ? 1 : 0;
}

std::unique_ptr<SinkBatch> Reorderer::make_batch() {
  return std::make_unique<Batch>(*this);
}

}  // namespace ladle
