#include "spill/radix_sort.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <optional>
#include <vector>

namespace ladle {
namespace {

constexpr size_t kLongestForInsertion = 16;
constexpr size_t kEntriesPerThread = 16 * kKiB;
constexpr unsigned kMostDigitBits = 11;

/// Some bits of one word, by which entries are distributed into bins.
struct Digit {
  size_t word;
  unsigned shift;
  size_t values;

  template <class Entry>
  size_t of(const Entry& entry) const {
    return entry[word] >> shift & (values - 1);
  }
};

/// The bits in which any of `entries` differs from `other`.
template <class Entry>
Entry differing_bits(std::span<Entry> entries, const Entry other) {
  Entry bits{};
  for (const Entry& entry : entries) {
    for (size_t word = 0; word < bits.size(); ++word) bits[word] |= entry[word] ^ other[word];
  }
  return bits;
}

/// Picks the digit for the next pass. The digit is wide enough to leave about one of the `count`
/// entries in each bin. If that would take two passes, it leaves bins that fit in the cache.
/// Returns nothing if all entries are equal.
template <class Entry>
std::optional<Digit> leading_digit(const Entry& differing, size_t count) {
  auto wanted = static_cast<unsigned>(std::bit_width(count));
  if (wanted > kMostDigitBits + 1) wanted = std::max(wanted - (kMostDigitBits - 1), 6U);
  for (size_t word = 0; word < differing.size(); ++word) {
    const auto width = static_cast<unsigned>(std::bit_width(differing[word]));
    const unsigned bits = std::min({width, wanted, kMostDigitBits});
    if (bits > 0) return Digit{word, width - bits, size_t{1} << bits};
  }
  return std::nullopt;
}

template <class Entry>
void insertion_sort(std::span<Entry> entries) {
  for (size_t i = 1; i < entries.size(); ++i) {
    if (!(entries[i] < entries[i - 1])) continue;
    const Entry entry = entries[i];
    size_t place = i;
    for (; place > 0 && entry < entries[place - 1]; --place) entries[place] = entries[place - 1];
    entries[place] = entry;
  }
}

template <class Entry>
void count_digits(std::span<Entry> entries, const Digit digit, std::span<size_t> counts) {
  for (const Entry& entry : entries) ++counts[digit.of(entry)];
}

/// Copies each entry into its bin. `places` holds the next free index of each bin, so afterwards it
/// holds the bins' ends.
template <class Entry>
void deal(std::span<Entry> entries, const Digit digit, std::span<size_t> places, Entry* bins) {
  for (const Entry& entry : entries) bins[places[digit.of(entry)]++] = entry;
}

/// Sorts `from` into `to`, and leaves `from` in any order.
template <class Entry>
void sort_into(std::span<Entry> from, std::span<Entry> to) {
  const std::optional<Digit> digit =
      from.size() <= kLongestForInsertion
          ? std::nullopt
          : leading_digit(differing_bits(from, from.front()), from.size());
  if (!digit) {
    std::ranges::copy(from, to.begin());
    return insertion_sort(to);
  }
  std::vector<size_t> places(digit->values);
  count_digits(from, *digit, places);
  const bool has_long_bin = std::ranges::max(places) > kLongestForInsertion;
  std::exclusive_scan(places.begin(), places.end(), places.begin(), size_t{0});
  deal(from, *digit, places, to.data());
  for (size_t bin = 0, start = 0; has_long_bin && bin < places.size(); start = places[bin++]) {
    const size_t size = places[bin] - start;
    if (size <= kLongestForInsertion) continue;
    std::ranges::copy(to.subspan(start, size), from.begin());
    sort_into(from.first(size), to.subspan(start, size));
  }
  insertion_sort(to);  // Only the short bins are still out of order.
}

/// Distributes `entries` into bins in `spare`, on `threads` threads, and returns the bins' ends.
/// The result is empty if all entries are equal.
template <class Entry>
std::vector<size_t> deal_in_parallel(std::span<Entry> entries, std::span<Entry> spare,
                                     unsigned threads, ThreadPool& pool) {
  const auto slice = [&](size_t index) {
    const size_t begin = entries.size() * index / threads;
    return entries.subspan(begin, entries.size() * (index + 1) / threads - begin);
  };
  std::vector<Entry> differing(threads);
  pool.for_each(threads, threads,
                [&](size_t i) { differing[i] = differing_bits(slice(i), entries.front()); });
  const auto digit = leading_digit(differing_bits(std::span(differing), Entry{}), entries.size());
  if (!digit) return {};

  std::vector<std::vector<size_t>> places(threads, std::vector<size_t>(digit->values));
  pool.for_each(threads, threads, [&](size_t i) { count_digits(slice(i), *digit, places[i]); });
  size_t total = 0;
  for (size_t bin = 0; bin < digit->values; ++bin) {
    for (std::vector<size_t>& own : places) total += std::exchange(own[bin], total);
  }
  pool.for_each(threads, threads,
                [&](size_t i) { deal(slice(i), *digit, places[i], spare.data()); });
  return std::move(places.back());
}

}  // namespace

template <size_t Words>
void radix_sort(std::span<std::array<uint64_t, Words>> entries,
                std::span<std::array<uint64_t, Words>> spare, Context& context) {
  if (entries.size() <= kLongestForInsertion) return insertion_sort(entries);
  const auto threads = static_cast<unsigned>(
      std::clamp<size_t>(entries.size() / kEntriesPerThread, 1, context.threads()));
  const std::vector<size_t> ends = deal_in_parallel(entries, spare, threads, context.pool());

  const auto bin_of = [&](auto all, size_t bin) {
    const size_t start = bin == 0 ? 0 : ends[bin - 1];
    return all.subspan(start, ends[bin] - start);
  };
  // A longer bin would keep one thread busy after the others are done, and that thread would not
  // notice a cancellation. So such a bin is sorted afterwards, on all threads.
  const size_t longest_for_one =
      std::clamp(entries.size() / threads / 4, 8 * kEntriesPerThread, kMiB);
  context.pool().for_each(threads, ends.size(), [&](size_t bin) {
    if (bin_of(entries, bin).size() > longest_for_one) {
      std::ranges::copy(bin_of(spare, bin), bin_of(entries, bin).begin());
    } else {
      sort_into(bin_of(spare, bin), bin_of(entries, bin));
    }
    if (entries.size() >= kMiB) context.progress("sorting", bin, ends.size());
  });
  for (size_t bin = 0; bin < ends.size(); ++bin) {
    if (bin_of(entries, bin).size() <= longest_for_one) continue;
    radix_sort(bin_of(entries, bin), bin_of(spare, bin), context);
  }
}

template void radix_sort<2>(std::span<std::array<uint64_t, 2>>, std::span<std::array<uint64_t, 2>>,
                            Context&);
template void radix_sort<5>(std::span<std::array<uint64_t, 5>>, std::span<std::array<uint64_t, 5>>,
                            Context&);

}  // namespace ladle
