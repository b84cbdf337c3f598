// The loop that all vector scanners share. It is compiled once for each instruction set, hence
// Highway's toggling include guard.
#if defined(LADLE_FORMATS_WORD_SCAN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LADLE_FORMATS_WORD_SCAN_INL
#undef LADLE_FORMATS_WORD_SCAN_INL
#else
#define LADLE_FORMATS_WORD_SCAN_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstring>

#include "base/vector_dispatch.hpp"
#include "formats/byte_match.hpp"
#include "formats/scanner.hpp"
#include "formats/screening.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Bit i tells whether `bytes[i]` is `value`, for up to 64 bytes.
template <size_t Size>
HWY_INLINE uint64_t match_bytes(const char* bytes, char value) {
  uint64_t mask = 0;
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  for (size_t i = 0; i < Size; i += 8) {
    uint64_t word = 0;
    std::memcpy(&word, bytes + i, sizeof word);
    mask |= top_bits(bytes_equal(word, value)) << i;
  }
#else
  const hn::CappedTag<uint8_t, Size> tag;
  const auto wanted = hn::Set(tag, static_cast<uint8_t>(value));
  HWY_UNROLL(4)
  for (size_t i = 0; i < Size; i += hn::Lanes(tag)) {
    const auto loaded = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(bytes) + i);
    uint64_t bits = 0;
    hn::StoreMaskBits(tag, hn::Eq(loaded, wanted), reinterpret_cast<uint8_t*>(&bits));
    mask |= bits << i;
  }
#endif
  return mask;
}

/// Bit i tells whether `bytes[i]` is suspect, for 64 bytes.
HWY_INLINE uint64_t match_suspects(const char* bytes, const SuspectBytes& suspects) {
  uint64_t mask = 0;
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  for (size_t i = 0; i < 64; ++i) {
    mask |= uint64_t{suspects.has(static_cast<uint8_t>(bytes[i]))} << i;
  }
#else
  alignas(16) static constexpr std::array<uint8_t, 16> kBitOfHighHalf = {
      1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
  const hn::CappedTag<uint8_t, 64> tag;
  const auto by_low_half = hn::LoadDup128(tag, suspects.by_low_half.data());
  const auto by_high_half = hn::LoadDup128(tag, kBitOfHighHalf.data());
  HWY_UNROLL(4)
  for (size_t i = 0; i < 64; i += hn::Lanes(tag)) {
    const auto loaded = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(bytes) + i);
    const auto low = hn::TableLookupBytes(by_low_half, hn::And(loaded, hn::Set(tag, 15)));
    const auto high = hn::TableLookupBytes(by_high_half, hn::ShiftRight<4>(loaded));
    uint64_t bits = 0;
    hn::StoreMaskBits(tag, hn::TestBit(low, high), reinterpret_cast<uint8_t*>(&bits));
    mask |= bits << i;
  }
#endif
  return mask;
}

/// Tells whether a rare byte occurs in any of many words. That is cheaper than asking where it is
/// in each, since nothing leaves the vectors until the end.
class RareByte {
 public:
  HWY_INLINE explicit RareByte(char value) : value_(value) {}

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  HWY_INLINE void look_in(const char* word) {
    seen_ |= match_bytes<64>(word, value_);
  }
  HWY_INLINE bool was_seen() const {
    return seen_ != 0;
  }

 private:
  uint64_t seen_ = 0;
#else
  HWY_INLINE void look_in(const char* word) {
    const auto wanted = hn::Set(Tag(), static_cast<uint8_t>(value_));
    HWY_UNROLL(4)
    for (size_t i = 0; i < 64; i += hn::Lanes(Tag())) {
      const auto loaded = hn::LoadU(Tag(), reinterpret_cast<const uint8_t*>(word) + i);
      least_difference_ = hn::Min(least_difference_, hn::Xor(loaded, wanted));
    }
  }
  HWY_INLINE bool was_seen() const {
    return !hn::AllFalse(Tag(), hn::Eq(least_difference_, hn::Zero(Tag())));
  }

 private:
  using Tag = hn::CappedTag<uint8_t, 64>;
  hn::Vec<Tag> least_difference_ = hn::Set(Tag(), 1);
#endif
  char value_;
};

/// From 1 to 64 bytes, seen as bits 0 to `size - 1` of a word.
struct Word {
  const char* aligned;
  size_t skipped;
  size_t size;

  HWY_INLINE uint64_t all() const { return low_bits(size); }
  HWY_INLINE uint64_t match(char value) const {
    return match_bytes<64>(aligned, value) >> skipped & all();
  }
  HWY_INLINE char operator[](size_t index) const { return aligned[skipped + index]; }

  /// The bytes that follow those in `bits`. `carry` is that bit for the first byte, and becomes it
  /// for the next word.
  HWY_INLINE uint64_t after(uint64_t bits, uint64_t& carry) const {
    const uint64_t following = (bits << 1 | carry) & all();
    carry = bits >> (size - 1) & 1;
    return following;
  }
};

/// Each of `seeds`, and the bytes after it up to the first that is not in `run`, with that one. An
/// addition carries through the run. Written with the first byte on the left:
///
///   run       01111010
///   seeds     00100001
///   result    00111101
HWY_INLINE uint64_t spread_through(uint64_t seeds, uint64_t run) {
  return seeds | (((seeds & run) + run) ^ run);
}

/// Bit i becomes the parity of bits 0 to i. Written with the first byte on the left:
///
///   text     a,"b,c",d
///   quotes   001000100
///   result   001111000   from an opening quote up to, but without, its closing one
HWY_INLINE uint64_t prefix_parity_by_shifts(uint64_t bits) {
  HWY_UNROLL(6)
  for (unsigned step = 0; step < 6; ++step) bits ^= bits << (1U << step);
  return bits;
}

/// The same, and quicker for one word alone.
HWY_INLINE uint64_t prefix_parity(uint64_t bits) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
  const hn::Full128<uint64_t> tag;  // A carry-less product with all ones is exactly that.
  return hn::GetLane(hn::CLMulLower(hn::Set(tag, bits), hn::Set(tag, ~uint64_t{0})));
#else
  return prefix_parity_by_shifts(bits);
#endif
}

struct WordMarks {
  uint64_t starts;
  uint64_t breaks;
};

template <class Machine>
HWY_INLINE void scan_part_of_word(const char* data, size_t from, size_t to, Machine& machine,
                                  Marks marks) {
  const size_t index = from / 64;
  const Word word{data + index * 64, from % 64, to - from};
  const WordMarks found = machine.step(word);
  const uint64_t others = ~(word.all() << word.skipped);
  marks.starts[index] = (marks.starts[index] & others) | found.starts << word.skipped;
  if (Machine::kHasBlanks) {
    marks.breaks[index] = (marks.breaks[index] & others) | found.breaks << word.skipped;
  }
}

/// Feeds `data[from, to)` to `machine.step`, word by word, and stores the marks that it returns.
template <class Machine>
HWY_INLINE void scan_words(const char* data, size_t from, size_t to, Machine& machine,
                           Marks marks) {
  if (from % 64 != 0 && from < to) {
    const size_t border = std::min(round_up(from, 64), to);
    scan_part_of_word(data, from, border, machine, marks);
    from = border;
  }
  for (; from + 64 <= to; from += 64) {
    const WordMarks found = machine.step(Word{data + from, 0, 64});
    marks.starts[from / 64] = found.starts;
    if (Machine::kHasBlanks) marks.breaks[from / 64] = found.breaks;
  }
  if (from < to) scan_part_of_word(data, from, to, machine, marks);
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
