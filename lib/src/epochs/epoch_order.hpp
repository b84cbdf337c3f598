#pragma once

#include <array>
#include <memory>
#include <optional>

#include "base/buffer.hpp"
#include "base/sorted_stream.hpp"
#include "random/philox.hpp"
#include "spill/external_sorter.hpp"

namespace ladle {

/// The order of an epoch. Each position has a word, and the order is by words, and then by
/// positions. Epoch 0 has the words of a shuffle.
class EpochOrder {
 public:
  /// Without a seed, the order is that of the input.
  EpochOrder(uint64_t records, std::optional<uint64_t> seed, uint32_t epoch)
      : records_(records),
        words_(seed ? std::optional(Words{*seed, Purpose::order, epoch}) : std::nullopt) {}

  uint64_t records() const { return records_; }
  bool is_shuffled() const { return words_.has_value(); }

  uint64_t word_of(uint64_t position) const { return words_ ? (*words_)[position] : position; }
  /// Gives the words of the positions from `first` on.
  void fill(uint64_t first, std::span<uint64_t> words) const;

  /// A word that is near the word of the record at `place`.
  uint64_t likely_word_at(uint64_t place) const {
    if (!words_) return place;
    return place < records_ ? static_cast<uint64_t>((__uint128_t{place} << 64) / records_)
                            : UINT64_MAX;
  }

 private:
  uint64_t records_;
  std::optional<Words> words_;
};

struct OrderEntry {
  uint64_t word;
  uint64_t position;
};

/// Goes through an order without holding it. A *window* of the order is the positions whose words
/// lie in a range. One pass over all words finds a window, which is then sorted. The windows start
/// small and grow. A large one is sorted on disk, so that there are only a few dozen passes.
class OrderWalk {
 public:
  /// `order` and `context` must outlive the walk.
  OrderWalk(const EpochOrder& order, uint64_t first_place, Context& context, uint64_t memory);

  /// The order must have an entry left.
  OrderEntry next();

 private:
  /// Sorts the next window, and returns the number of words below it.
  uint64_t load_window();

  const EpochOrder& order_;
  Context& context_;
  uint64_t memory_;
  uint64_t place_;
  /// The lowest word of the next window, and about how many entries it will have.
  uint64_t next_word_ = 0;
  uint64_t window_size_;
  std::unique_ptr<SortedStream<WideEntry>> window_;
  std::span<const WideEntry> pending_;
};

}  // namespace ladle
