#pragma once

#include <array>

#include "random/philox.hpp"
#include "spill/record_sorter.hpp"

namespace ladle {

/// Puts records in a uniformly random order: each takes a random word, and they are sorted by it.
/// Two of m words tie with a chance below m^2 / 2^65, and then just those two keep their order.
class Shuffler final : public RecordSink {
 public:
  Shuffler(uint64_t seed, Context& context, uint64_t memory)
      : words_{seed, Purpose::order}, sorter_(context, memory) {}

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    sorter_.add(words_[records_], records_, fragment, last);
    records_ += last ? 1 : 0;
  }

  std::unique_ptr<SinkBatch> make_batch() override { return std::make_unique<Batch>(*this); }

  void drain(RecordSink& sink) && { std::move(sorter_).drain(sink); }

 private:
  class Batch final : public SinkBatch {
   public:
    explicit Batch(Shuffler& shuffler) : shuffler_(shuffler) {}

    void begin(size_t count) override {
      next_ = shuffler_.records_;
      shuffler_.records_ += count;
    }

    void take(std::span<const Record> records) override {
      std::array<uint64_t, kMostAtOnce> storage;
      const std::span<uint64_t> words(storage.data(), records.size());
      shuffler_.words_.fill(next_, words);
      shuffler_.sorter_.add_whole(records, words, next_);
      next_ += records.size();
    }

   private:
    Shuffler& shuffler_;
    uint64_t next_ = 0;
  };

  Words words_;
  RecordSorter sorter_;
  uint64_t records_ = 0;
};

}  // namespace ladle
