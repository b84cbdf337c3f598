// The loop that all vector scanners share. It is compiled once for each instruction set, which is
// why it has Highway's toggling include guard.
#if defined(LADLE_FORMATS_WORD_SCAN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LADLE_FORMATS_WORD_SCAN_INL
#undef LADLE_FORMATS_WORD_SCAN_INL
#else
#define LADLE_FORMATS_WORD_SCAN_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "base/vector_dispatch.hpp"
#include "formats/byte_match.hpp"
#include "formats/scanner.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Bit i tells whether `bytes[i]` is one of `values`, for up to 64 bytes.
template <size_t Size, class... Chars>
HWY_INLINE uint64_t match_bytes(const char* bytes, Chars... values) {
  uint64_t mask = 0;
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  for (size_t i = 0; i < Size; i += 8) {
    uint64_t word = 0;
    std::memcpy(&word, bytes + i, sizeof word);
    mask |= top_bits((bytes_equal(word, values) | ...)) << i;
  }
#else
  const hn::CappedTag<uint8_t, Size> tag;
  HWY_UNROLL(4)
  for (size_t i = 0; i < Size; i += hn::Lanes(tag)) {
    const auto loaded = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(bytes) + i);
    auto found = hn::FirstN(tag, 0);
    ((found = hn::Or(found, hn::Eq(loaded, hn::Set(tag, static_cast<uint8_t>(values))))), ...);
    uint64_t bits = 0;
    hn::StoreMaskBits(tag, found, reinterpret_cast<uint8_t*>(&bits));
    mask |= bits << i;
  }
#endif
  return mask;
}

/// Whether any of `size` bytes is `one` or `other`. There must be at least 32 bytes. This is faster
/// than `match_bytes`, because only one vector is turned into a mask.
HWY_INLINE bool has_either(const char* bytes, size_t size, char one, char other) {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  return std::memchr(bytes, one, size) != nullptr || std::memchr(bytes, other, size) != nullptr;
#else
  const hn::CappedTag<uint8_t, 32> tag;
  const auto ones = hn::Set(tag, static_cast<uint8_t>(one));
  const auto others = hn::Set(tag, static_cast<uint8_t>(other));
  const auto* const first = reinterpret_cast<const uint8_t*>(bytes);
  // The last vector may overlap the one before it.
  const size_t last = size - hn::Lanes(tag);
  auto loaded = hn::LoadU(tag, first + last);
  auto found = hn::Or(hn::Eq(loaded, ones), hn::Eq(loaded, others));
  for (size_t i = 0; i < last; i += hn::Lanes(tag)) {
    loaded = hn::LoadU(tag, first + i);
    found = hn::Or(found, hn::Or(hn::Eq(loaded, ones), hn::Eq(loaded, others)));
  }
  return !hn::AllFalse(tag, found);
#endif
}

/// A view of 1 to 64 bytes. In the masks that it returns, bit i stands for byte i of the view.
struct Word {
  const char* aligned;
  size_t skipped;
  size_t size;

  HWY_INLINE uint64_t all() const { return low_bits(size); }
  template <class... Chars>
  HWY_INLINE uint64_t match(Chars... values) const {
    return match_bytes<64>(aligned, values...) >> skipped & all();
  }
  HWY_INLINE char operator[](size_t index) const { return aligned[skipped + index]; }

  /// Returns the mask of the bytes that directly follow a byte in `bits`. On entry, `carry` is the
  /// result's bit for the first byte. On return, it is that bit for the first byte of the next
  /// word.
  HWY_INLINE uint64_t after(uint64_t bits, uint64_t& carry) const {
    const uint64_t following = (bits << 1 | carry) & all();
    carry = bits >> (size - 1) & 1;
    return following;
  }
};

/// Extends each bit of `seeds` forward through `run`, up to and including the first byte that is
/// not in `run`. The carry of an addition does the extending. Written with the first byte on the
/// left:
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

/// Gives the same result as `prefix_parity_by_shifts`, and is faster for a single word.
HWY_INLINE uint64_t prefix_parity(uint64_t bits) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
  const hn::Full128<uint64_t> tag;  // A carry-less product with all ones is the prefix parity.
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

/// The number of words in a stretch. With 64, one uint64_t has a bit for each word.
constexpr size_t kUsualWords = 64;
constexpr size_t kUsualStretchBytes = 64 * kUsualWords;

/// The masks of one kind of byte, for all words of a stretch. `words[0]` stands for the bytes
/// before the stretch, and only its last bit is used. The last word is room for Highway, which
/// may store up to 8 bytes for any mask.
struct Bits {
  std::array<uint64_t, 1 + kUsualWords + 1> words;

  HWY_INLINE explicit Bits(uint64_t last_before) { words[0] = last_before << 63; }
  HWY_INLINE uint64_t& operator[](size_t index) { return words[index]; }
  /// Returns the mask of the bytes in word `index` that directly follow a byte of this kind.
  HWY_INLINE uint64_t after(size_t index) const {
    return words[index] << 1 | words[index - 1] >> 63;
  }
};

/// Like `scan_words`, but first tries `fast_path(from, to)` on each stretch of whole words. After
/// two failures in a row, it skips the fast path for the next 14 stretches.
template <class Machine, class FastPath>
HWY_INLINE void scan_mostly_usual(const char* data, size_t from, size_t to, Machine& machine,
                                  Marks marks, FastPath fast_path) {
  for (size_t end = 0, failures = 0; from < to; from = end) {
    if (from % 64 != 0 || to - from < 64) {
      end = std::min(round_up(from + 1, 64), to);
    } else {
      end = std::min(from + kUsualStretchBytes, round_down(to, 64));
      if (failures++ % 16 < 2 && fast_path(from, end)) {
        failures = 0;
        continue;
      }
    }
    scan_words(data, from, end, machine, marks);
  }
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
