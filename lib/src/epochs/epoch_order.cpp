#include "epochs/epoch_order.hpp"

#include <cassert>
#include <cmath>
#include <numeric>

#include "spill/sorting_buffer.hpp"

namespace ladle {

void EpochOrder::fill(uint64_t first, std::span<uint64_t> words) const {
  words_ ? words_->fill(first, words) : std::iota(words.begin(), words.end(), first);
}

OrderWalk::OrderWalk(const EpochOrder& order, uint64_t first_place, Context& context,
                     uint64_t memory)
    : order_(order),
      context_(context),
      memory_(memory),
      place_(first_place),
      window_size_(16 * kKiB) {
  if (!order.is_shuffled()) return;
  // Begin so many standard deviations early that the first window nearly always has the place.
  for (auto margin = static_cast<uint64_t>(4 * std::sqrt(static_cast<double>(first_place))) + 1;;
       margin *= 2) {
    next_word_ = order.likely_word_at(first_place - std::min(first_place, margin));
    window_size_ = std::max(window_size_, 2 * margin);
    place_ = load_window();
    if (place_ <= first_place) break;
  }
  while (place_ < first_place) next();
}

OrderEntry OrderWalk::next() {
  assert(place_ < order_.records());
  if (!order_.is_shuffled()) {
    const uint64_t position = place_++;
    return {position, position};
  }
  while (pending_.empty() && (pending_ = window_->next()).empty()) load_window();
  const WideEntry& entry = pending_.front();
  pending_ = pending_.subspan(1);
  ++place_;
  return {entry[0], entry[1]};
}

uint64_t OrderWalk::load_window() {
  const uint64_t records = order_.records();
  const uint64_t lowest = next_word_;
  const uint64_t width = std::min(order_.likely_word_at(window_size_), UINT64_MAX - lowest);
  window_.reset();
  // A sort in memory takes twice the entries' size, and a window may be larger than expected.
  const uint64_t bytes_of_an_entry = 3 * sizeof(WideEntry);
  SortingBuffer<WideEntry> entries(context_,
                                   std::min(memory_, (window_size_ + kKiB) * bytes_of_an_entry));
  uint64_t below = 0;
  std::array<uint64_t, 4 * kKiB> storage;
  for (uint64_t first = 0; first < records; first += storage.size()) {
    const std::span words(storage.data(), std::min<uint64_t>(storage.size(), records - first));
    order_.fill(first, words);
    for (const uint64_t word : words) below += word < lowest ? 1 : 0;
    for (size_t i = 0; i < words.size(); ++i) {
      if (words[i] - lowest <= width) entries.push({words[i], first + i});
    }
    context_.check_in();
  }
  window_ = std::move(entries).sorted();
  next_word_ = lowest + width + 1;

  constexpr uint64_t kMostFullWindows = 32;
  window_size_ =
      std::min(4 * window_size_, std::max(memory_ / bytes_of_an_entry, records / kMostFullWindows));
  return below;
}

}  // namespace ladle
