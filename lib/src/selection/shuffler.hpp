#pragma once

#include <utility>

#include "random/word_reader.hpp"
#include "spill/record_sorter.hpp"

namespace ladle {

/// Puts records in a uniformly random order: each takes a random word, and they are sorted by it.
/// Two of m words tie with a chance below m^2 / 2^65, and then just those two keep their order.
class Shuffler final : public RecordSink {
 public:
  Shuffler(uint64_t seed, Context& context, uint64_t memory)
      : words_({seed, Purpose::order}), sorter_(context, memory) {}

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    if (!std::exchange(is_open_, !last)) word_ = words_();
    sorter_.write(word_, fragment, last);
  }

  void drain(RecordSink& sink) && { std::move(sorter_).drain(sink); }

 private:
  WordReader words_;
  RecordSorter sorter_;
  uint64_t word_ = 0;
  bool is_open_ = false;
};

}  // namespace ladle
